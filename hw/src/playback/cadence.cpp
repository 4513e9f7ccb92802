#include "hw/src/playback/cadence.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/internal/base/median.hpp"
#include "core/internal/geometry/optics_settings.hpp"

namespace chorus {
namespace {

// Rates this close are one rate, as 29.97 and 30 fps are. The sets go by the same tolerance.
constexpr double same_rate_ratio = 1.02;

/// How well intervals fit whole multiples of a period.
struct CadenceFit {
  Seconds period{};  ///< Refined from the intervals that fit.
  double share_fitting = 0;
  double share_single = 0;  ///< Of the intervals that are one period long.
  Seconds span{};           ///< Of the intervals that fit.
};

CadenceFit fit_cadence(std::span<const Seconds> intervals, Seconds period) {
  constexpr double most_jitter = 0.35;
  // A rough period cannot count the frames in a long gap.
  constexpr double most_periods = 3;
  CadenceFit fit{period};
  double periods = 0;
  const double share = 1.0 / static_cast<double>(intervals.size());
  // A frame that is off the cadence is passed over: the interval before it is added to the one after it.
  Seconds interval{};
  for (const Seconds step : intervals) {
    interval += step;
    const double whole = std::max(1.0, std::round(interval / period));
    if (whole <= most_periods && std::abs(interval / period - whole) > most_jitter) {
      continue;
    }
    fit.share_fitting += share;
    if (whole <= most_periods) {
      fit.share_single += whole == 1 ? share : 0;
      fit.span += interval;
      periods += whole;
    }
    interval = {};
  }
  fit.period = periods > 0 ? fit.span / periods : period;
  return fit;
}

/// The typical interval among the shorter ones, so that many gaps do not pass for a lower rate.
Seconds usual_interval(std::vector<Seconds> intervals) {
  constexpr double gap_ratio = 1.6;
  const Seconds quartile = quantile(intervals, 0.25);
  std::erase_if(intervals, [&](Seconds interval) { return interval > quartile * gap_ratio; });
  return median(intervals);
}

}  // namespace

std::optional<Cadence> measure_cadence(std::span<const Duration> times, std::optional<Seconds> stated) {
  std::vector<Seconds> intervals;
  for (std::size_t frame = 1; frame < times.size(); ++frame) {
    if (times[frame] > times[frame - 1]) {
      intervals.emplace_back(times[frame] - times[frame - 1]);
    }
  }
  if (intervals.empty()) {
    return stated ? std::optional(Cadence{*stated}) : std::nullopt;
  }
  constexpr double least_share_fitting = 0.85;
  if (stated) {
    // Containers round their timestamps, Matroska to milliseconds.
    constexpr Seconds rounding{1e-3};
    constexpr double least_share_single = 0.1;
    const CadenceFit fit = fit_cadence(intervals, *stated);
    const double rounded_intervals = 1 + (1 - fit.share_single) * static_cast<double>(intervals.size());
    if (fit.share_fitting >= least_share_fitting && fit.share_single >= least_share_single &&
        fit.span * std::abs(fit.period / *stated - 1) <= rounding * rounded_intervals) {
      return Cadence{*stated};
    }
  }
  const CadenceFit fit = fit_cadence(intervals, fit_cadence(intervals, usual_interval(intervals)).period);
  return Cadence{fit.period, fit.share_fitting >= least_share_fitting};
}

bool needs_decimation(Seconds source_period, Seconds camera_period) {
  return source_period * same_rate_ratio < camera_period;
}

void fit_rate(const Cadence& cadence, Seconds camera_period, SourceInfo& info) {
  const double fps = 1 / cadence.period.count();
  const double camera_fps = 1 / camera_period.count();
  const bool slower = cadence.period > camera_period * same_rate_ratio;
  if (needs_decimation(cadence.period, camera_period)) {
    info.warnings.push_back(fmt::format(
        "has a source of {0:.4g} fps, and takes the {1:.4g} fps that the rig gives it; fps = {0:.4g} takes every frame",
        fps, camera_fps));
  } else if (cadence.steady && fps >= frame_rate.low && fps <= frame_rate.high) {
    info.period = cadence.period != camera_period ? std::optional(cadence.period) : std::nullopt;
    if (slower) {
      info.warnings.push_back(
          fmt::format("has a source of {:.4g} fps, and runs at that in place of the rig's {:.4g}", fps, camera_fps));
    }
  } else if (slower) {
    info.warnings.push_back(fmt::format(
        "has a source of about {:.3g} fps, so it has no frame for some of the rig's {:.4g} fps", fps, camera_fps));
  }
}

std::optional<std::int64_t> Decimator::pick(Seconds time) {
  // Of two frames that are equally near, rounding must not choose now one and now the other.
  constexpr double reach = 0.49;
  const auto period = static_cast<std::int64_t>(std::floor((time + source_period_ * reach) / camera_period_));
  if (last_ && period <= *last_) {
    return std::nullopt;
  }
  return last_ = period;
}

}  // namespace chorus
