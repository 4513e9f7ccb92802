#include "group/src/stitch/zone_taps.hpp"

#include <map>

#include "chorus/core/isp.hpp"
#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

// A place along one axis in zones, with whole numbers at their middles. Near a zone's middle it counts alone.
float in_zones(float share, float shift, int zones, int pixels) {
  constexpr float steepness = 2;
  const float pixel = share * static_cast<float>(pixels) + shift;
  const auto middle = [&](int zone) {
    return static_cast<float>(zone_edge(zone, zones, pixels) + zone_edge(zone + 1, zones, pixels)) / 2;
  };
  int zone = std::max(0, static_cast<int>(share * static_cast<float>(zones)) - 1);
  while (zone + 1 < zones && middle(zone + 1) <= pixel) {
    ++zone;
  }
  const float along = (pixel - middle(zone)) / std::max(1.F, middle(zone + 1) - middle(zone));
  return static_cast<float>(zone) + std::clamp((along - 0.5F) * steepness + 0.5F, 0.F, 1.F);
}

}  // namespace

std::vector<ZoneTap> zone_taps(const Footprint& footprint, const ZoneLayout& layout) {
  constexpr float least_share = 0.08F;
  const Size grid = layout.grid;
  const Size frame = layout.frame.size;
  // A zone's red and blue pixels lie half a pixel to either side of its middle. Across a gradient, that is a tint.
  const int red = static_cast<int>(layout.frame.bayer);
  const auto towards_red = [&](int odd) { return layout.raw() ? 0.5F - static_cast<float>(odd) : 0; };
  std::map<std::uint32_t, Quad> weights;
  float heaviest = 0;
  for (int figure = 0; figure < 4; ++figure) {
    const float sign = figure == 0 ? 1.F : figure == 2 ? -1.F : 0.F;
    for (const FramePoint point : footprint) {
      for (const Tap& tap : bilinear_taps(grid, in_zones(point.u, sign * towards_red(red & 1), grid.width, frame.width),
                                          in_zones(point.v, sign * towards_red(red >> 1), grid.height, frame.height))) {
        heaviest = std::max(heaviest, weights[tap.index][figure] += tap.weight);
      }
    }
  }
  std::vector<ZoneTap> taps;
  Quad total{};
  for (const auto& [zone, weight] : weights) {
    if (std::max({weight[0], weight[1], weight[2]}) >= least_share * heaviest) {
      taps.push_back({weight, zone});
      total += weight;
    }
  }
  for (ZoneTap& tap : taps) {
    tap.weights /= total;
  }
  return taps;
}

}  // namespace chorus
