#include "hw/src/scenes/panorama.hpp"

#include "chorus/core/error.hpp"
#include "core/internal/base/median.hpp"
#include "core/internal/colour/colour.hpp"

namespace chorus {
namespace {

float median_luma(const HdrPicture& picture) {
  std::vector<float> lumas(picture.pixels.size());
  std::ranges::transform(picture.pixels, lumas.begin(), luma);
  const float middle = median(lumas);
  if (middle < 1e-20F || middle > 1e20F) {
    throw InputError("the panorama is mostly black, or damaged");
  }
  return middle;
}

}  // namespace

Panorama::Panorama(HdrPicture picture, double luminance, Placement placement)
    : picture_(std::move(picture)),
      placement_(placement),
      scale_(static_cast<float>(luminance) / median_luma(picture_)) {}

Rgb Panorama::towards(Vector3 direction) const {
  const Size size = picture_.size;
  const double turns = 2.5 + (radians(placement_.yaw_deg) - std::atan2(direction.y, direction.x)) / radians(360);
  const double descent = std::atan2(std::sqrt(direction.x * direction.x + direction.y * direction.y), direction.z);
  const double x = turns * size.width - 0.5;
  const double y = std::clamp(descent / radians(180) * size.height - 0.5, 0.0, size.height - 1.001);
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const auto along = [&](int row) {
    return mix(picture_.pixels[size.index(left % size.width, row)],
               picture_.pixels[size.index((left + 1) % size.width, row)], static_cast<float>(x - left));
  };
  return mix(along(top), along(top + 1), static_cast<float>(y - top)) * scale_;
}

void Panorama::trace(const RayBundle& rays, double /*progress*/, std::span<Rgb> light) const {
  std::ranges::transform(rays.directions, light.begin(), [&](Vector3 direction) {
    if (direction.z > -1e-9 || rays.origin.z <= 0) {
      return towards(direction);
    }
    return towards(rays.origin + direction * (rays.origin.z / -direction.z) - Vector3{0, 0, placement_.height});
  });
}

}  // namespace chorus
