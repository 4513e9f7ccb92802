#include "group/src/stitch/frame_history.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {
namespace {

// Enough zones for a median that a passing object does not move.
constexpr Size history_lattice{16, 12};

std::vector<Zone> lattice_zones(const Statistics& statistics) {
  const Size grid = statistics.grid;
  std::vector<Zone> zones;
  zones.reserve(history_lattice.area());
  for (int y = 0; y < history_lattice.height; ++y) {
    for (int x = 0; x < history_lattice.width; ++x) {
      zones.push_back(statistics.zones[grid.index((2 * x + 1) * grid.width / (2 * history_lattice.width),
                                                  (2 * y + 1) * grid.height / (2 * history_lattice.height))]);
    }
  }
  return zones;
}

// Neither so dark that rounding decides, nor burnt out.
bool is_measurable(const Zone& zone) {
  constexpr float least_level = 0.003F;
  constexpr float most_clipped = 0.05F;
  return darkest(zone.mean) > least_level && zone.clipped < most_clipped;
}

// In a darker frame, as from a covered lens, any camera rounds its colour away.
bool could_show_colour(const Zone& zone) {
  constexpr float least_level = 0.03F;
  return is_measurable(zone) && zone.mean.g > least_level;
}

bool is_neutral(const Zone& zone) {
  // Allows for rounding in floats, and for much less than one code in 8 bits.
  constexpr float tolerance = 1e-3F;
  return brightest(zone.mean) - darkest(zone.mean) <= tolerance * zone.mean.g;
}

}  // namespace

void FrameHistory::observe(const Statistics& statistics) {
  std::vector<Zone> samples = lattice_zones(statistics);
  std::vector<LogGain> changes;
  changes.reserve(samples_.size());
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    if (is_measurable(samples[i]) && is_measurable(samples_[i])) {
      changes.push_back(log_of(quad_of(samples[i].mean) / quad_of(samples_[i].mean)));
    }
  }
  change_ = median_of(changes);
  if (std::ranges::any_of(samples, could_show_colour)) {
    monochrome_ = std::ranges::all_of(samples, is_neutral);
  }
  samples_ = std::move(samples);
}

}  // namespace chorus
