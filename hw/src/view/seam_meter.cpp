#include "hw/src/view/seam_meter.hpp"

#include "core/internal/base/image_checks.hpp"
#include "core/internal/base/median.hpp"
#include "core/internal/colour/highlights.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/internal/canvas.hpp"
#include "hw/src/view/check_pictures.hpp"

namespace chorus {
namespace {

/// The mean light of one patch in its two cameras.
using PatchColours = std::array<Rgb, 2>;

Rgb mean_light(const ShownPicture& shown, const Footprint& footprint) {
  const Image& picture = *shown.image;
  const bool is_corrected = shown.is_corrected();
  // A mesh hardly changes within a patch.
  const Rgb gain = shown.gain_at(footprint[(footprint.size() + patch_side) / 2]);
  const auto& linear = srgb_table();
  const Size size = picture.size();
  const auto pixel = [](float share, int pixels) {
    return std::min(static_cast<int>(share * static_cast<float>(pixels)), pixels - 1);
  };
  Rgb sum;
  for (const FramePoint point : footprint) {
    const auto [r, g, b] = codes_at(picture, pixel(point.u, size.width), pixel(point.v, size.height));
    const Rgb light{linear[r], linear[g], linear[b]};
    sum += is_corrected ? light : corrected(light, gain);
  }
  return sum / static_cast<float>(footprint.size());
}

std::vector<PatchColours> patch_colours(const Overlaps& overlaps, std::span<const ShownPicture> pictures) {
  std::vector<PatchColours> colours;
  for (const Overlap& overlap : overlaps) {
    const ShownPicture& first = pictures[overlap.cameras[0]];
    const ShownPicture& second = pictures[overlap.cameras[1]];
    if (!first.image || !second.image) {
      continue;
    }
    require_mapped(*first.image);
    require_mapped(*second.image);
    for (const Patch& patch : overlap.patches) {
      colours.push_back({mean_light(first, patch[0]), mean_light(second, patch[1])});
    }
  }
  return colours;
}

/// The gain that brings the geometric mean of all patches to mid grey.
float gain_to_mid_grey(std::span<const PatchColours> patches) {
  // A third of the darkest 8-bit step. It keeps the logarithm of black finite.
  constexpr float black_floor = 1e-4F;
  float sum_of_logs = 0;
  for (const PatchColours& patch : patches) {
    for (const Rgb colour : patch) {
      sum_of_logs += std::log(luma(colour) + black_floor);
    }
  }
  return mid_grey / std::exp(sum_of_logs / static_cast<float>(2 * patches.size()));
}

}  // namespace

std::optional<Seam> measure_seam(const Overlaps& overlaps, std::span<const ShownPicture> pictures) {
  const std::vector<PatchColours> patches = patch_colours(overlaps, pictures);
  if (patches.empty()) {
    return std::nullopt;
  }
  const float gain = gain_to_mid_grey(patches);
  std::vector<double> differences;
  differences.reserve(patches.size());
  for (const auto& [first, second] : patches) {
    differences.push_back(delta_e(to_lab(first * gain), to_lab(second * gain)));
  }
  return Seam{median(differences), quantile(differences, 0.9)};
}

struct SeamMeter::Body {
  [[nodiscard]] std::optional<Seam> measure(std::span<const ShownPicture> pictures) const {
    check_pictures(*rig, pictures);
    return measure_seam(*rig->overlaps, pictures);
  }

  std::shared_ptr<const RigDescription> rig;
};

SeamMeter::SeamMeter(const std::shared_ptr<const RigDescription>& rig)
    : body_(std::make_shared<const Body>(Body{rig})) {}

std::optional<Seam> SeamMeter::measure(const FrameSet& set) const {
  return body_->measure(shown_pictures_of(set.cameras));
}

std::optional<Seam> SeamMeter::measure(const Pictures& pictures) const {
  return body_->measure(shown_pictures_of(pictures));
}

}  // namespace chorus
