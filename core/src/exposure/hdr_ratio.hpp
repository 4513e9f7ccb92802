#pragma once

#include <algorithm>

#include "core/internal/base/deadband_filter.hpp"
#include "core/internal/exposure/ae_settings.hpp"
#include "core/internal/exposure/exposure_goal.hpp"

namespace chorus {

/// Chooses the ratio from one exposure of an HDR frame to the next: the least that keeps highlights from clipping.
class HdrRatio {
 public:
  /// `highlight` is in cd/m², and `exposures` is at least 2.
  void update(double highlight, TotalExposure brightness, int exposures, Seconds elapsed) {
    // The margin is as wide as the tolerance, so highlights fit wherever within it the filter rests.
    constexpr double tolerance_ev = 0.2;
    constexpr double margin_ev = tolerance_ev;
    // A little slower than AE, whose brightness it builds on.
    constexpr Seconds time_constant{0.06525};
    const double excess_ev = std::log2(highlight * brightness.count() / highlight_signal);
    ratio_ev_.step(excess_ev / (exposures - 1) + margin_ev, smoothing_share(elapsed, time_constant), tolerance_ev);
  }

  [[nodiscard]] double ratio(const AeSettings& settings) const {
    // Before the first frame: a ratio of 8, the middle of the default range.
    constexpr double opening_ev = 3;
    return std::clamp(std::exp2(ratio_ev_.value().value_or(opening_ev)), settings.hdr_ratio.low,
                      settings.hdr_ratio.high);
  }

 private:
  DeadbandFilter ratio_ev_;
};

}  // namespace chorus
