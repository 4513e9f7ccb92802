#include "group/src/stitch/zone_taps.hpp"

#include <map>

#include "chorus/core/isp.hpp"
#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

// Converts a share of the frame along one axis, moved by `shift` pixels, to zones, with whole numbers at their middles.
float in_zones(float share, float shift, int zones, int pixels) {
  // Steeper than linear interpolation: a point in the middle half of a zone is measured by that zone alone.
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

/// In pixels.
struct PixelShift {
  float x = 0;
  float y = 0;
};

// For each figure of a zone: red, green, blue and the clipped share. In a raw frame, red and blue lie half a pixel to
// either side of the zone's middle. Across a gradient, ignoring that would show as a tint.
std::array<PixelShift, 4> figure_shifts(const ZoneLayout& layout) {
  if (!layout.raw()) {
    return {};
  }
  // The two bits of a Bayer order are the column and the row of red.
  const int order = static_cast<int>(layout.frame.bayer);
  const PixelShift red{0.5F - static_cast<float>(order & 1), 0.5F - static_cast<float>(order >> 1)};
  return {red, PixelShift{}, PixelShift{-red.x, -red.y}, PixelShift{}};
}

}  // namespace

std::vector<ZoneTap> zone_taps(const Footprint& footprint, const ZoneLayout& layout) {
  // A zone with less than this share of the heaviest one's weight is not worth the time to read it.
  constexpr float least_share = 0.08F;
  const Size grid = layout.grid;
  const Size frame = layout.frame.size;
  const std::array<PixelShift, 4> shifts = figure_shifts(layout);
  std::map<std::uint32_t, Quad> weights;
  float heaviest = 0;
  for (int figure = 0; figure < 4; ++figure) {
    for (const FramePoint point : footprint) {
      const float x = in_zones(point.u, shifts[figure].x, grid.width, frame.width);
      const float y = in_zones(point.v, shifts[figure].y, grid.height, frame.height);
      for (const Tap& tap : bilinear_taps(grid, x, y)) {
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
