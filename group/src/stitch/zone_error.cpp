#include "group/src/stitch/zone_error.hpp"

#include <map>

#include "group/src/stitch/evidence.hpp"

namespace chorus {
namespace {

// The mean square of a zone's steps to its four neighbours.
Quad unevenness_at(const Statistics& statistics, int x, int y) {
  // Keeps the logarithm of a black zone finite, and that of a broken one too.
  constexpr Quad black{1e-5F, 1e-5F, 1e-5F, 1e-5F};
  constexpr Quad brightest_level{1e6F, 1e6F, 1e6F, 1e6F};
  const Size grid = statistics.grid;
  const auto level = [&](int column, int row) {
    const Zone& zone =
        statistics.zones[grid.index(std::clamp(column, 0, grid.width - 1), std::clamp(row, 0, grid.height - 1))];
    return clamped(quad_of(zone.mean), black, brightest_level);
  };
  const Quad scale = 1 / level(x, y);
  Quad sum{};
  for (const Quad neighbour : {level(x - 1, y), level(x + 1, y), level(x, y - 1), level(x, y + 1)}) {
    const LogGain step = log_of(neighbour * scale);
    sum += step * step;
  }
  return sum / 4;
}

}  // namespace

ZoneError::ZoneError(std::span<const PatchWindows> windows, std::array<Size, 2> grids) : precisions_(windows.size()) {
  std::map<std::pair<std::size_t, std::uint32_t>, std::uint32_t> places;
  for (const PatchWindows& patch : windows) {
    for (std::size_t side = 0; side < 2; ++side) {
      for (const ZoneTap& tap : patch.taps[side]) {
        const auto [place, is_new] = places.try_emplace({side, tap.zone}, static_cast<std::uint32_t>(zones_.size()));
        if (const auto zone = static_cast<int>(tap.zone); is_new) {
          zones_.push_back({side, zone % grids[side].width, zone / grids[side].width});
        }
        taps_.push_back({place->second, tap.weights[1] * patch.mismatch});
      }
    }
    sites_.push_back({static_cast<std::uint32_t>(taps_.size()), 1 / static_cast<float>(patch.sharers)});
  }
  unevenness_.resize(zones_.size());
}

std::span<const Quad> ZoneError::precisions(const std::array<const Statistics*, 2>& statistics) {
  // Within a zone, colour goes with brightness a little, as where sunlight meets shade.
  constexpr float tint_per_brightness = 0.1F;
  constexpr Quad usual = usual_patch_error * usual_patch_error;
  std::ranges::transform(zones_, unevenness_.begin(),
                         [&](const UsedZone& zone) { return unevenness_at(*statistics[zone.side], zone.x, zone.y); });
  std::uint32_t tap = 0;
  for (std::size_t patch = 0; patch < sites_.size(); ++patch) {
    Quad variance{};
    for (; tap < sites_[patch].end; ++tap) {
      variance += unevenness_[taps_[tap].index] * taps_[tap].weight;
    }
    variance += colour_components * (variance[0] * tint_per_brightness * tint_per_brightness);
    precisions_[patch] = sites_[patch].share * usual / (usual + variance);
  }
  return precisions_;
}

}  // namespace chorus
