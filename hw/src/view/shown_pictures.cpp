#include "hw/internal/shown_pictures.hpp"

#include "chorus/hw/pictures.hpp"
#include "core/internal/settings/rig_description.hpp"

namespace chorus {
namespace {

std::shared_ptr<const Image> copy_of(const std::shared_ptr<const Image>& image) {
  return image ? std::make_shared<const Image>(*image) : nullptr;
}

}  // namespace

ShownPicture ShownPicture::of(const CameraFrame& frame) {
  return frame.correction_deferred ? ShownPicture{frame.picture, frame.parameters.gains, frame.parameters.mesh}
                                   : ShownPicture{frame.picture};
}

std::shared_ptr<const Image> ShownPicture::corrected() const {
  return !image || is_corrected() ? image
                                  : std::make_shared<const Image>(develop(*image, {.gains = gains, .mesh = mesh}));
}

std::vector<ShownPicture> shown_pictures_of(std::span<const CameraFrame> frames) {
  std::vector<ShownPicture> shown(frames.size());
  std::ranges::transform(frames, shown.begin(), ShownPicture::of);
  return shown;
}

std::vector<ShownPicture> shown_pictures_of(const Pictures& pictures) {
  std::vector<ShownPicture> shown(pictures.size());
  std::ranges::transform(pictures, shown.begin(), [](const auto& picture) { return ShownPicture{picture}; });
  return shown;
}

std::vector<Size> sizes_of(std::span<const ShownPicture> pictures) {
  std::vector<Size> sizes(pictures.size());
  std::ranges::transform(pictures, sizes.begin(),
                         [](const ShownPicture& picture) { return picture.image ? picture.image->size() : Size{}; });
  return sizes;
}

ShownPictures::ShownPictures(const RigDescription& rig)
    : shown_since_(rig.cameras.size()), pictures_(rig.cameras.size()) {
  for (const RigCamera& camera : rig.cameras) {
    periods_.push_back(camera.spec.period);
  }
}

void ShownPictures::update(const FrameSet& set) {
  for (std::size_t camera = 0; camera < pictures_.size(); ++camera) {
    const CameraFrame& frame = set.cameras.at(camera);
    // Time starts anew when a group does.
    const Seconds age = set.time - shown_since_[camera];
    if (frame.loss != Loss::not_due || !frame.joined || age < Seconds{} || age >= 2 * periods_[camera]) {
      pictures_[camera] = ShownPicture::of(frame);
      shown_since_[camera] = set.time;
    }
  }
}

Pictures copies_of(const Pictures& pictures) {
  Pictures copies(pictures.size());
  std::ranges::transform(pictures, copies.begin(), copy_of);
  return copies;
}

std::vector<ShownPicture> copies_of(std::vector<ShownPicture> pictures) {
  for (ShownPicture& picture : pictures) {
    picture.image = copy_of(picture.image);
  }
  return pictures;
}

}  // namespace chorus
