#include "core/src/exposure/flicker_detector.hpp"

#include <algorithm>
#include <utility>

#include "core/internal/base/smoothing.hpp"

namespace chorus {
namespace {

// A darker frame is mostly the error of its black level.
bool is_lit(const CoarseZones& zones) {
  constexpr float least_signal = 0.001F;
  float sum = 0;
  for (const Zone& zone : zones.zones) {
    sum += zone.mean.g;
  }
  return sum > least_signal * static_cast<float>(zones.zones.size());
}

}  // namespace

RowChanges FlickerDetector::row_changes(const Frame& before, const Frame& after, int rows) {
  // A zone that clips more does not follow the light.
  constexpr float most_clipped = 0.05F;
  const Size grid = after.zones.grid;
  const auto scale = static_cast<float>(after.exposure / before.exposure);
  RowChanges changes{before.shutter, after.shutter, std::vector<std::optional<float>>(rows)};
  for (int y = 0; y < rows; ++y) {
    float from = 0;
    float to = 0;
    for (int x = 0; x < grid.width; ++x) {
      const Zone& first = before.zones.zones[grid.index(x, y)];
      const Zone& second = after.zones.zones[grid.index(x, y)];
      if (first.clipped < most_clipped && second.clipped < most_clipped) {
        from += std::max(0.F, first.mean.g) * scale;
        to += std::max(0.F, second.mean.g);
      }
    }
    if (from + to > 0) {
      changes.rows[y] = 2 * (to - from) / (to + from);
    }
  }
  return changes;
}

std::optional<FlickerSighting> FlickerDetector::observe(const Statistics& statistics, const Exposure& exposure,
                                                        Time time, Seconds readout, Seconds elapsed,
                                                        double expected_hz) {
  // The light drifts, so its phase holds only for a short while: 8 frames at 30 fps.
  constexpr Seconds time_per_verdict{0.267};
  // In fewer frames, movement in the scene could pass for bands.
  constexpr int least_frames_per_verdict = 4;
  constexpr Size most_zones{8, 32};
  // A last row that is cut short is left out.
  const int height = statistics.grid.height;
  const int merged_rows = (height + most_zones.height - 1) / most_zones.height;
  const int rows = height / merged_rows;

  const Frame before = std::exchange(
      last_, {coarsen(statistics, most_zones), exposure.total(), {time.time_since_epoch(), exposure.time}});
  if (before.zones.grid != last_.zones.grid || (!changes_.empty() && std::ssize(changes_.front().rows) != rows)) {
    changes_.clear();
  } else if (last_.shutter.end > before.shutter.end && is_lit(before.zones) && is_lit(last_.zones)) {
    changes_.push_back(row_changes(before, last_, rows));
  }
  watched_ += elapsed;
  if (++frames_ < least_frames_per_verdict || !has_lasted(watched_, time_per_verdict, elapsed)) {
    return std::nullopt;
  }

  std::optional<FlickerSighting> seen;
  if (std::ssize(changes_) >= least_frames_per_verdict - 1 && shows_bands(changes_) && search_is_due()) {
    seen = find_flicker(changes_, readout * merged_rows / height, expected_hz);
  }
  changes_.clear();
  frames_ = 0;
  watched_ = {};
  ++verdicts_;
  return seen;
}

// A search takes as long as the 3A of twenty frames, and in a moving scene the rows always change. So after the first
// second it rests between searches, unless a new shutter time gives it something new to see.
bool FlickerDetector::search_is_due() {
  constexpr int verdicts_per_search = 4;
  constexpr double new_shutter = 1.15;
  const double ratio = changes_.back().after.length / changes_.front().before.length;
  if (verdicts_ >= verdicts_per_search && verdicts_ < next_search_ && std::max(ratio, 1 / ratio) < new_shutter) {
    return false;
  }
  next_search_ = verdicts_ + verdicts_per_search;
  return true;
}

}  // namespace chorus
