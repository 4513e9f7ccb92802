#include "hw/src/mat/tag_family.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

#ifdef CHORUS_WITH_APRILTAG

#include <apriltag/apriltag.h>
#include <apriltag/tag16h5.h>
#include <apriltag/tag25h9.h>
#include <apriltag/tag36h10.h>
#include <apriltag/tag36h11.h>
#include <apriltag/tagCircle21h7.h>
#include <apriltag/tagCircle49h12.h>
#include <apriltag/tagCustom48h12.h>
#include <apriltag/tagStandard41h12.h>
#include <apriltag/tagStandard52h13.h>

namespace chorus {
namespace {

struct FamilyMaker {
  const char* name;
  apriltag_family_t* (*create)();
  void (*destroy)(apriltag_family_t*);
  /// The table for two wrong bits takes gigabytes in a large family, and in a small one finds tags that are not there.
  int corrected_bits;
};

constexpr std::array family_makers{
    FamilyMaker{"tag36h11", tag36h11_create, tag36h11_destroy, 1},
    FamilyMaker{"tag36h10", tag36h10_create, tag36h10_destroy, 1},
    FamilyMaker{"tag25h9", tag25h9_create, tag25h9_destroy, 1},
    FamilyMaker{"tag16h5", tag16h5_create, tag16h5_destroy, 0},
    FamilyMaker{"tagCircle21h7", tagCircle21h7_create, tagCircle21h7_destroy, 0},
    FamilyMaker{"tagCircle49h12", tagCircle49h12_create, tagCircle49h12_destroy, 0},
    FamilyMaker{"tagCustom48h12", tagCustom48h12_create, tagCustom48h12_destroy, 0},
    FamilyMaker{"tagStandard41h12", tagStandard41h12_create, tagStandard41h12_destroy, 1},
    FamilyMaker{"tagStandard52h13", tagStandard52h13_create, tagStandard52h13_destroy, 0}};

// Debian keeps `image_u8_destroy` in a second library, which other systems do not have.
void free_tag_image(image_u8_t* image) {
  std::free(image->buf);
  std::free(image);
}

const FamilyMaker& maker_of(const std::string& name) {
  std::vector<std::string> names;
  for (const FamilyMaker& maker : family_makers) {
    const std::string own = lower_case(names.emplace_back(maker.name));
    if (own == lower_case(name) || own == "tag" + lower_case(name)) {
      return maker;
    }
  }
  throw InputError(fmt::format("the family {} must be one of: {}", in_quotes(name), fmt::join(names, ", ")));
}

}  // namespace

struct TagFamily::Body {
  std::unique_ptr<apriltag_family_t, void (*)(apriltag_family_t*)> family;
  int corrected_bits;
  std::unique_ptr<apriltag_detector_t, void (*)(apriltag_detector_t*)> detector{nullptr, apriltag_detector_destroy};
};

TagFamily::TagFamily(const std::string& name) {
  const FamilyMaker& maker = maker_of(name);
  body_ = std::make_unique<Body>(Body{{maker.create(), maker.destroy}, maker.corrected_bits});
}

int TagFamily::ids() const { return static_cast<int>(body_->family->ncodes); }

TagPattern TagFamily::pattern(int id) const {
  const std::unique_ptr<image_u8_t, void (*)(image_u8_t*)> image(apriltag_to_image(body_->family.get(), id),
                                                                 free_tag_image);
  TagPattern pattern{image->width, body_->family->width_at_border};
  for (int cell = 0; cell < pattern.side * pattern.side; ++cell) {
    pattern.black.push_back(image->buf[cell / pattern.side * image->stride + cell % pattern.side] == 0);
  }
  return pattern;
}

std::vector<TagSighting> TagFamily::detect(std::vector<std::uint8_t> grey, Size size) {
  auto& detector = body_->detector;
  if (!detector) {
    detector.reset(apriltag_detector_create());
    apriltag_detector_add_family_bits(detector.get(), body_->family.get(), body_->corrected_bits);
    detector->quad_decimate = 1;
  }
  image_u8_t image{size.width, size.height, size.width, grey.data()};
  const std::unique_ptr<zarray_t, void (*)(zarray_t*)> found(apriltag_detector_detect(detector.get(), &image),
                                                             apriltag_detections_destroy);
  std::vector<TagSighting> sightings;
  for (int index = 0; index < zarray_size(found.get()); ++index) {
    apriltag_detection_t* detection = nullptr;
    zarray_get(found.get(), index, &detection);
    TagSighting& sighting = sightings.emplace_back(TagSighting{detection->id});
    // The library's pixels have their corners on whole numbers.
    for (std::size_t corner = 0; corner < 4; ++corner) {
      sighting.corners[corner] = {detection->p[corner][0] - 0.5, detection->p[corner][1] - 0.5};
    }
  }
  return sightings;
}

#else

namespace chorus {

struct TagFamily::Body {};

TagFamily::TagFamily(const std::string& /*name*/) {
  throw InputError("this Chorus was built without the AprilTag library, which tags need");
}

int TagFamily::ids() const { return 0; }
TagPattern TagFamily::pattern(int /*id*/) const { return {}; }
std::vector<TagSighting> TagFamily::detect(std::vector<std::uint8_t> /*grey*/, Size /*size*/) { return {}; }

#endif

TagFamily::~TagFamily() = default;

}  // namespace chorus
