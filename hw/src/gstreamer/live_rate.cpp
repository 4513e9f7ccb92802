#include "hw/src/gstreamer/live_rate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "hw/src/playback/cadence.hpp"

namespace chorus {
namespace {

constexpr std::size_t fewest_frames_for_a_rate = 4;
// A measurement of a second is no better than this, so it takes a larger difference to count.
constexpr double rate_doubt = 0.05;

struct NumberedTime {
  double number = 0;
  Seconds time{};
};

Seconds period_between(const NumberedTime& earlier, const NumberedTime& later) {
  return (later.time - earlier.time) / (later.number - earlier.number);
}

/// Numbers the frames, and leaves out the numbers of lost ones. Those show only if no frame came in a hurry, since a
/// long interval may otherwise be a delay.
std::vector<NumberedTime> numbered_times(std::span<const Duration> times, const Cadence& cadence) {
  constexpr double hurried = 0.65;
  const auto is_hurried = [&](Duration earlier, Duration later) { return later - earlier < cadence.period * hurried; };
  constexpr double least_share_present = 0.25;
  const bool sparse = cadence.period * static_cast<double>(times.size()) < times.back() * least_share_present;
  const bool gaps_show = cadence.steady && !sparse && std::ranges::adjacent_find(times, is_hurried) == times.end();
  std::vector<NumberedTime> numbered{{0, times.front()}};
  for (std::size_t frame = 1; frame < times.size(); ++frame) {
    const double step = gaps_show ? std::round((times[frame] - times[frame - 1]) / cadence.period) : 1;
    numbered.push_back({numbered.back().number + step, times[frame]});
  }
  return numbered;
}

/// Delays only ever add to a time, so the frames that were delayed least tell the rate. They form the lower convex
/// hull. Its main edge spans both many frames and much time, as neither a backlog nor a pause does.
Seconds period_of_promptest(std::span<const NumberedTime> frames) {
  std::vector<NumberedTime> hull;
  for (const NumberedTime& frame : frames) {
    while (hull.size() > 1 &&
           period_between(hull[hull.size() - 2], hull.back()) >= period_between(hull.back(), frame)) {
      hull.pop_back();
    }
    hull.push_back(frame);
  }
  const auto extent = [&](std::size_t end) {
    return (hull[end].time - hull[end - 1].time) * (hull[end].number - hull[end - 1].number);
  };
  std::size_t widest = 1;
  for (std::size_t end = 2; end < hull.size(); ++end) {
    widest = extent(end) > extent(widest) ? end : widest;
  }
  return period_between(hull[widest - 1], hull[widest]);
}

bool halves_agree(std::span<const Time> times) {
  constexpr double close = 0.005;
  const std::optional<Seconds> first = measure_stream_period(times.first(times.size() / 2));
  const std::optional<Seconds> second = measure_stream_period(times.last(times.size() / 2));
  return first && second && periods_agree(*first, *second, close);
}

/// The rate that a measured one is meant to be: that of the caps, that of the camera, or a round number.
Seconds nominal_period(Seconds measured, std::optional<Seconds> stated, Seconds camera_period) {
  constexpr double near_stated = 0.03;
  constexpr double near_camera = 0.02;
  constexpr double near_round = 0.01;
  if (stated && periods_agree(measured, *stated, near_stated)) {
    return *stated;
  }
  if (periods_agree(measured, camera_period, near_camera)) {
    return camera_period;
  }
  for (const double step : {5.0, 1.0, 0.5}) {
    const double fps = step * std::max(1.0, std::round(1 / measured.count() / step));
    if (periods_agree(measured, Seconds{1 / fps}, near_round)) {
      return Seconds{1 / fps};
    }
  }
  return measured;
}

}  // namespace

std::optional<Seconds> measure_stream_period(std::span<const Time> times) {
  std::vector<Duration> since_first;
  since_first.reserve(times.size());
  for (const Time time : times) {
    since_first.push_back(time - times.front());
  }
  const std::optional<Cadence> cadence = measure_cadence(since_first, std::nullopt);
  if (!cadence) {
    return std::nullopt;
  }
  return period_of_promptest(numbered_times(since_first, *cadence));
}

void RateProbe::add(const StreamFrame& frame) {
  timestamps_.push_back(clock_.timestamp_of(frame));
  arrivals_.push_back(frame.arrival);
}

bool RateProbe::has_enough() const {
  constexpr Seconds time_to_confirm{0.3};
  constexpr Seconds time_to_measure{1};
  constexpr Seconds time_for_uneven_frames{2};
  if (arrivals_.size() < fewest_frames_for_a_rate) {
    return false;
  }
  const Duration passed = arrivals_.back() - arrivals_.front();
  return (passed >= time_to_confirm && confirms_caps()) ||
         (passed >= time_to_measure && halves_agree(timestamps_) && halves_agree(arrivals_)) ||
         passed >= time_for_uneven_frames;
}

bool RateProbe::confirms_caps() const {
  const Seconds period = measured().period;
  return period == setup_.stated && measure_stream_period(arrivals_) < period * (1 + rate_doubt);
}

StreamRate RateProbe::measured() const {
  StreamRate rate{setup_.stated.value_or(setup_.camera_period), setup_.camera_period, setup_.stated};
  const std::optional<Seconds> by_stamps = measure_stream_period(timestamps_);
  const std::optional<Seconds> by_arrival = measure_stream_period(arrivals_);
  // The few frames of a stream that ended at once tell nothing.
  constexpr Seconds shortest_measurement{0.25};
  if (by_stamps && by_arrival && timestamps_.back() - timestamps_.front() >= shortest_measurement) {
    // Frames that arrive faster than their stamps say are only a backlog. Bursts blur the count by a frame or two.
    const double doubt = std::max(rate_doubt, 2 / static_cast<double>(arrivals_.size()));
    rate.stamps_keep_time = *by_arrival < *by_stamps * (1 + doubt);
    rate.period = nominal_period(rate.stamps_keep_time ? *by_stamps : *by_arrival, rate.stated, rate.camera_period);
  }
  return rate;
}

StreamRate RateProbe::settle(SourceInfo& info) const {
  StreamRate rate = measured();
  const Seconds stated = rate.stated.value_or(rate.period);
  const Seconds planned = setup_.is_device ? std::min(stated, rate.period) : rate.period;
  const std::size_t earlier_warnings = info.warnings.size();
  fit_rate({planned}, setup_.camera_period, info);
  // Even a slightly faster stream would raise the rate of the sets, and leave the other cameras out of some.
  if (info.period && *info.period <= setup_.camera_period) {
    info.period.reset();
  }
  rate.camera_period = info.period.value_or(setup_.camera_period);
  // Without caps to say so, a rate near the camera's may be off by more than a clock is.
  constexpr double rounding = 1e-6;
  rate.follows_stream =
      periods_agree(planned, rate.camera_period, rounding) && (planned == rate.stated || info.period.has_value());
  // A measured rate is too rough to go without following.
  rate.may_drift_through_sets = setup_.is_device || planned != rate.stated;

  if (!periods_agree(stated, rate.period, rate_doubt)) {
    const std::string sends =
        fmt::format("sends {:.4g} fps, though its caps say {:.4g}", 1 / rate.period.count(), 1 / stated.count());
    if (info.warnings.size() > earlier_warnings) {
      info.warnings.back() += "; it " + sends;
    } else {
      info.warnings.push_back("has a source that " + sends);
    }
  }
  return rate;
}

void RateWatch::add(Time timestamp) {
  constexpr Seconds window_length{0.6};
  constexpr double steady = 0.1;
  window_.push_back(timestamp);
  if (window_.size() < fewest_frames_for_a_rate || timestamp - window_.front() < window_length) {
    return;
  }
  const std::optional<Seconds> now = measure_stream_period(window_);
  const std::optional<Seconds> before = std::exchange(last_measured_, now);
  window_.assign(1, timestamp);
  // It takes two windows in a row, since one may hold a stall, or the change itself.
  if (now && before && periods_agree(*now, *before, steady) && !periods_agree(*now, period_, rate_doubt) &&
      !periods_agree(*before, period_, rate_doubt)) {
    period_ = nominal_period(*now, rate_.stated, rate_.camera_period);
  }
}

void RateWatch::interrupt() {
  window_.clear();
  last_measured_.reset();
}

}  // namespace chorus
