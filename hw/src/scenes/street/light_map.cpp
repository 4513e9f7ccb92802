#include "hw/src/scenes/street/light_map.hpp"

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "hw/src/scenes/illuminant.hpp"

namespace chorus::street {
namespace {

constexpr double cells_per_metre = 14;
constexpr Vector3 map_origin{-16, -10, 0};
constexpr Size grid{70 * 14, 20 * 14};

// Daylight comes in at the gate and fades with depth, as the opening fills less and less of the view.
float sky_share(Vector3 at) {
  const double depth = at.x - entrance;
  const double aside = std::max(0.0, std::abs(at.y) - gate_half_width + 1);
  const double opening = (1 - depth / std::sqrt(depth * depth + ceiling * ceiling)) / 2;
  return static_cast<float>(indoors(at) ? opening / (1 + aside * aside) : std::max(opening, 0.5));
}

}  // namespace

template <typename Visit>
void LightMap::for_cells(Vector3 low, Vector3 high, Visit visit) {
  const Vector3 first = most((low - map_origin) * cells_per_metre, {});
  const Vector3 last = least((high - map_origin) * cells_per_metre, {grid.width - 1.0, grid.height - 1.0, 0});
  for (auto y = static_cast<int>(first.y); y <= last.y; ++y) {
    for (auto x = static_cast<int>(first.x); x <= last.x; ++x) {
      visit(map_origin + Vector3{x / cells_per_metre, y / cells_per_metre, 0}, cells_[grid.index(x, y)]);
    }
  }
}

LightMap::LightMap(std::span<const Solid> solids, const Textures& textures) : cells_(grid.area()) {
  const Rgb sky = thermal_colour({8500}) * 560;
  const std::vector<Lamp> all_lamps = lamps();
  for_cells(map_origin, {1000, 1000, 0}, [&](Vector3 at, Light& light) {
    light.diffuse = sky * sky_share(at);
    for (const Lamp& lamp : indoors(at) ? std::span(all_lamps) : std::span<const Lamp>()) {
      constexpr double bounced = 0.025;
      const double steepness = lamp.at.z * lamp.at.z / dot(lamp.at - at, lamp.at - at);
      light.diffuse += lamp.colour * static_cast<float>(95 * (steepness * steepness + bounced));
    }
  });
  for (const Solid& solid : solids) {
    const auto shadow_of = [](Vector3 point, double z) { return point - to_sun * (z / to_sun.z); };
    for_cells(least(shadow_of(solid.low, solid.low.z), shadow_of(solid.low, solid.high.z)),
              most(shadow_of(solid.high, solid.low.z), shadow_of(solid.high, solid.high.z)),
              [&](Vector3 at, Light& light) {
                Hit hit{100};
                solid.intersect({at, to_sun}, textures, hit);
                light.sun = hit.solid != nullptr ? 0 : light.sun;
              });
    if (solid.low.z < 0.5 && solid.material != Material::wheel) {
      const bool car = solid.material == Material::body;
      const Vector3 margin{2, 2, 0};
      for_cells(solid.low - margin, solid.high + margin, [&](Vector3 at, Light& light) {
        const Vector3 gap = most(most(solid.low - at, at - solid.high) + Vector3{0.2, 0.2, -1}, {});
        light.open *= static_cast<float>(1 - (car ? 0.9 : 0.5) * std::exp(-length(gap) / 0.42));
      });
    }
  }
  // The sun is a disc, so its shadows are soft.
  for (const std::size_t step : {std::size_t{1}, std::size_t{grid.width}}) {
    for (std::size_t cell = 0; cell + step < cells_.size(); ++cell) {
      cells_[cell].sun = (cells_[cell].sun + cells_[cell + step].sun) / 2;
    }
  }
}

LightMap::Light LightMap::at(double x, double y) const {
  Light light{.sun = 0, .open = 0};
  for (const Tap& tap : bilinear_taps(grid, static_cast<float>((x - map_origin.x) * cells_per_metre),
                                      static_cast<float>((y - map_origin.y) * cells_per_metre))) {
    const Light& cell = cells_[tap.index];
    light.diffuse += cell.diffuse * tap.weight;
    light.sun += cell.sun * tap.weight;
    light.open += cell.open * tap.weight;
  }
  return light;
}

}  // namespace chorus::street
