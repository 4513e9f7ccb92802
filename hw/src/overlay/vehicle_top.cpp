#include "hw/src/overlay/vehicle_top.hpp"

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"

namespace chorus {
namespace {

/// One pixel of a car seen from above. The numbers are the drawing itself: the edges and curves of its parts.
/// Each part gives the share of the pixel that it covers.
struct CarPixel {
  double along;   ///< From −1 at the tail to 1 at the nose.
  double across;  ///< From 0 in the middle to 1 at the side.
  double width;   ///< Of a pixel, in the units of `across`.

  /// `distance` is from a part's edge, and negative inside.
  [[nodiscard]] float inside(double distance) const {
    return static_cast<float>(std::clamp(0.5 - distance / width, 0.0, 1.0));
  }
  [[nodiscard]] float between(double value, double low, double high) const {
    return inside(2 * std::max(low - value, value - high));
  }

  /// 0 in the middle of the body, and 1 on its outline, a rounded rectangle.
  [[nodiscard]] double radius() const {
    return std::pow(std::pow(std::abs(along) / 0.96, 7) + std::pow(across / 0.87, 5), 0.18);
  }

  [[nodiscard]] float windows() const {
    const double bow = 0.16 * across * across;
    const float windscreen = between(along + bow, 0.19, 0.47) * inside(across - 0.48 - 0.55 * along);
    const float rear_window = between(along - 0.6 * bow, -0.74, -0.56) * inside(across - 0.3 + 0.42 * along);
    const float pillar = between(along, -0.16, -0.135);
    const float side_windows = between(along, -0.58, 0.3) *
                               inside(std::abs(across - 0.69) - 0.07 + 2 * std::pow(along + 0.13, 4)) * (1 - pillar);
    const float sunroof = between(along, -0.18, 0.08) * inside(across - 0.38);
    return std::max({windscreen, rear_window, side_windows, sunroof});
  }

  [[nodiscard]] float lamps() const {
    return inside(0.9 - radius()) * inside(0.8 - std::abs(along)) * between(across, 0.36, 0.8);
  }

  [[nodiscard]] float mirrors() const { return between(along + 0.15 * across, 0.4, 0.46) * inside(across - 0.99); }

  /// The paint darkens where the body curves away, and in the creases of the bonnet.
  [[nodiscard]] float paint_shading() const {
    const auto curving = static_cast<float>(1 - 0.75 * std::pow(std::min(radius(), 1.0), 9) - 0.15 * across * across);
    const float creases = inside(std::abs(across - 0.85 + 0.5 * along) - 0.008) * inside(0.47 - along);
    return curving * (1 - 0.25F * creases);
  }

  [[nodiscard]] Rgb colour() const {
    constexpr Rgb paint{0.62F, 0.65F, 0.7F};
    constexpr Rgb headlamp{0.9F, 0.92F, 0.95F};
    constexpr Rgb tail_lamp{0.55F, 0.01F, 0.01F};
    const Rgb glass = Rgb{0.012F, 0.02F, 0.03F} * static_cast<float>(2.2 + 1.6 * along - across);
    const Rgb body = mix(mix(paint * paint_shading(), glass, windows()), along > 0 ? headlamp : tail_lamp, lamps());
    const Rgb beside_body = mix(vehicle_shadow, paint * 0.5F, mirrors());
    return mix(beside_body, body, inside(radius() - 1));
  }
};

/// From −1 at the low end of a range to 1 at its high end.
double centred(double value, Range range) { return (2 * value - range.low - range.high) / (range.high - range.low); }

}  // namespace

Overlay draw_vehicle_top(const Surface& surface, Size view) {
  // The first pixel whose centre lies at or beyond a place on the ground.
  const auto pixel_at = [](double place, Range range, int side) {
    return static_cast<int>(
        std::ceil(std::clamp((range.high - place) / (range.high - range.low), 0.0, 1.0) * side - 0.5));
  };
  const PixelBox car{
      pixel_at(surface.vehicle_y.high, surface.y, view.width), pixel_at(surface.vehicle_x.high, surface.x, view.height),
      pixel_at(surface.vehicle_y.low, surface.y, view.width), pixel_at(surface.vehicle_x.low, surface.x, view.height)};
  if (car.empty()) {
    return {};
  }
  Overlay overlay(car, view);
  const double pixel_width =
      2 * (surface.y.high - surface.y.low) / (surface.vehicle_y.high - surface.vehicle_y.low) / view.width;
  for (int y = car.top; y < car.bottom; ++y) {
    const double v = cell_position(y, view.height);
    const double along = centred(std::lerp(surface.x.high, surface.x.low, v), surface.vehicle_x);
    for (int x = car.left; x < car.right; ++x) {
      const double u = cell_position(x, view.width);
      const double across = std::abs(centred(std::lerp(surface.y.high, surface.y.low, u), surface.vehicle_y));
      overlay.at(x, y) = opaque(CarPixel{along, across, pixel_width}.colour());
    }
  }
  return overlay;
}

}  // namespace chorus
