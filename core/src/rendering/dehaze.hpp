#pragma once

#include "chorus/core/statistics.hpp"
#include "core/internal/base/deadband_filter.hpp"

namespace chorus {

/// Estimates the veil that haze lays over a scene. Most scenes hold something nearly black, and haze lifts that too.
class HazeEstimator {
 public:
  /// Returns the veil in cd/m². `luminance_per_signal` converts a zone's value to that unit.
  double update(const Statistics& statistics, Rgb white_balance, double luminance_per_signal, Seconds elapsed);

 private:
  DeadbandFilter veil_ev_;
};

}  // namespace chorus
