#include "apps/src/view/seam_meter.hpp"

#include "core/internal/base/median.hpp"

namespace chorus {
namespace {

Rgb mean_light(const Image& picture, const Footprint& footprint) {
  const auto& linear = srgb_table();
  const Size size = picture.size();
  const auto pixel = [](float share, int pixels) {
    return std::min(static_cast<int>(share * static_cast<float>(pixels)), pixels - 1);
  };
  Rgb sum;
  for (const FramePoint point : footprint) {
    const auto [r, g, b] = codes_at(picture, pixel(point.u, size.width), pixel(point.v, size.height));
    sum += {linear[r], linear[g], linear[b]};
  }
  return sum / static_cast<float>(footprint.size());
}

}  // namespace

std::optional<Seam> measure_seam(const Overlaps& overlaps, const Pictures& pictures) {
  std::vector<Rgb> means;
  float logs = 0;
  for (const Overlap& overlap : overlaps) {
    if (!pictures[overlap.cameras[0]] || !pictures[overlap.cameras[1]]) {
      continue;
    }
    for (const Patch& patch : overlap.patches) {
      for (std::size_t side = 0; side < 2; ++side) {
        means.push_back(mean_light(*pictures[overlap.cameras[side]], patch[side]));
        logs += std::log(luma(means.back()) + 1e-4F);
      }
    }
  }
  if (means.empty()) {
    return std::nullopt;
  }
  const float scale = mid_grey / std::exp(logs / static_cast<float>(means.size()));
  std::vector<double> differences;
  for (std::size_t i = 0; i < means.size(); i += 2) {
    differences.push_back(delta_e(to_lab(means[i] * scale), to_lab(means[i + 1] * scale)));
  }
  return Seam{median(differences), quantile(differences, 0.9)};
}

}  // namespace chorus
