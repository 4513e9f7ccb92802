#include "apps/src/view/vehicle.hpp"

#include "apps/src/view/canvas.hpp"
#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

// `along` runs from −1 at the tail to 1 at the nose, and `across` from 0 to 1 at the side.
Rgb car_at(double along, double across, double pixel) {
  const auto inside = [&](double distance) { return static_cast<float>(std::clamp(0.5 - distance / pixel, 0.0, 1.0)); };
  const auto between = [&](double value, double low, double high) {
    return inside(2 * std::max(low - value, value - high));
  };
  constexpr Rgb shadow = Rgb::all(0.012F);
  constexpr Rgb paint{0.62F, 0.65F, 0.7F};
  const double outline = std::pow(std::pow(std::abs(along) / 0.96, 7) + std::pow(across / 0.87, 5), 0.18);
  const auto rounding = static_cast<float>(1 - 0.75 * std::pow(std::min(outline, 1.0), 9) - 0.15 * across * across);
  const Rgb glass = Rgb{0.012F, 0.02F, 0.03F} * static_cast<float>(2.2 + 1.6 * along - across);
  const double bow = 0.16 * across * across;
  const float windscreen = between(along + bow, 0.19, 0.47) * inside(across - 0.48 - 0.55 * along);
  const float rear_window = between(along - 0.6 * bow, -0.74, -0.56) * inside(across - 0.3 + 0.42 * along);
  const float side_windows = between(along, -0.58, 0.3) *
                             inside(std::abs(across - 0.69) - 0.07 + 2 * std::pow(along + 0.13, 4)) *
                             (1 - between(along, -0.16, -0.135));
  const float sunroof = between(along, -0.18, 0.08) * inside(across - 0.38);
  const float creases = inside(std::abs(across - 0.85 + 0.5 * along) - 0.008) * inside(0.47 - along);
  const float lamps = inside(0.9 - outline) * inside(0.8 - std::abs(along)) * between(across, 0.36, 0.8);
  const float mirrors = between(along + 0.15 * across, 0.4, 0.46) * inside(across - 0.99);
  Rgb colour = mix(paint * (rounding * (1 - 0.25F * creases)), glass,
                   std::max({windscreen, rear_window, side_windows, sunroof}));
  colour = mix(colour, along > 0 ? Rgb{0.9F, 0.92F, 0.95F} : Rgb{0.55F, 0.01F, 0.01F}, lamps);
  return mix(mix(shadow, paint * 0.5F, mirrors), colour, inside(outline - 1));
}

}  // namespace

void draw_vehicle(const Surface& surface, Image& view) {
  const Size size = view.size();
  const auto centred = [](double value, Range range) {
    return (2 * value - range.low - range.high) / (range.high - range.low);
  };
  const double pixel =
      2 * (surface.y.high - surface.y.low) / (surface.vehicle_y.high - surface.vehicle_y.low) / size.width;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const double u = cell_position(x, size.width);
      const double v = cell_position(y, size.height);
      if (!surface.at(u, v)) {
        set_light(view, x, y,
                  car_at(centred(std::lerp(surface.x.high, surface.x.low, v), surface.vehicle_x),
                         std::abs(centred(std::lerp(surface.y.high, surface.y.low, u), surface.vehicle_y)), pixel));
      }
    }
  }
}

}  // namespace chorus
