#include "hw/src/gstreamer/live_pacer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "hw/src/playback/cadence.hpp"

namespace chorus {
namespace {

// In periods of the stream: frames closer than the first are a burst, and one that comes after the second is overdue.
constexpr double burst_interval = 0.25;
constexpr double overdue_interval = 1.5;

// The recent worst lag fades by an eighth for each frame, as it does where the sets are assembled.
Duration faded_lag(Duration lag) { return lag - lag / 8; }

}  // namespace

StreamPacer::StreamPacer(SensorHost& host, const StreamStart& start, const StreamRate& rate)
    : host_(host),
      set_period_(start.set_period > Seconds{} ? start.set_period : rate.camera_period),
      deadline_(std::max(start.deadline, to_duration(set_period_))),
      paces_sets_(!needs_decimation(set_period_, rate.camera_period)),
      // Slots at nearly the rate of the sets would slowly slide through them.
      period_(paces_sets_ ? set_period_ : rate.camera_period),
      stream_period_(rate.period),
      follows_stream_(rate.follows_stream && period_ == rate.camera_period &&
                      (!paces_sets_ || rate.may_drift_through_sets)),
      lag_limit_(deadline_ + to_duration(set_period_), deadline_ - to_duration(set_period_)),
      origin_(start.epoch),
      // Until the jitter is known, it is taken to be large.
      jitter_(period_ / 4) {}

void StreamPacer::set_stream_period(Seconds period) {
  if (std::exchange(stream_period_, period) != period) {
    phase_.reset();
  }
}

void StreamPacer::lose_stream() {
  place_held();
  lost_ = true;
}

void StreamPacer::add(Frame frame, Time arrival) {
  const Duration lag = arrival - frame.timestamp;
  lag_limit_.observe(arrival, lag);
  if (lag_limit_.shift_lasts(arrival) && !std::exchange(reported_lag_, true)) {
    host_.notify(fmt::format(
        "lags by {:.0f} ms, so its frames join later sets; a deadline_ms above that pairs them by their timestamps",
        to_seconds(lag) * 1e3));
  }
  const Time time = frame.timestamp + lag_limit_.shift();
  if (!begun_) {
    // A pipeline may begin with a backlog: rtspsrc holds all frames back for its latency.
    if (arrival - time > lag_limit_.most()) {
      return;
    }
    // Faster streams have no phase of their own to keep, and so all take that of the group.
    if (needs_decimation(stream_period_, period_)) {
      slots_ = std::llround((time - origin_) / period_);
    } else {
      origin_ = time;
    }
    last_time_ = time - to_duration(stream_period_);
    begun_ = true;
  }
  if (!held_.empty() && time - held_.back().time > stream_period_ * burst_interval) {
    place_held();
  }
  const bool may_be_burst = !held_.empty() || time - last_time_ > stream_period_ * overdue_interval;
  held_.push_back({std::move(frame), time, arrival});
  if (!may_be_burst) {
    place_held();
  }
}

// Frames that are timed by their arrival, and come at once after a pause, were taken during that pause.
void StreamPacer::place_held() {
  for (std::size_t later = held_.size(); later > 1; --later) {
    held_[later - 2].time = held_[later - 1].time - to_duration(stream_period_);
  }
  for (Candidate& candidate : std::exchange(held_, {})) {
    place(std::move(candidate));
  }
}

void StreamPacer::place(Candidate candidate) {
  const Time time = std::max(candidate.time, last_time_);
  const Duration interval = time - last_time_;
  // Jitter alone must not move the frames back and forth between two slots.
  const Seconds reach = period_ / 2 + std::clamp(2 * jitter_, period_ * 0.1, period_ * 0.4);
  while (time - next_slot() > reach) {
    const Loss reason = reason_for_empty_slot();
    const bool on_time = interval < stream_period_ * overdue_interval + 2 * jitter_;
    skip_slot(reason == Loss::gap && on_time ? Loss::not_due : reason);
  }
  if (std::exchange(lost_, false) || interval > stream_period_ * overdue_interval) {
    phase_.reset();
  }
  last_time_ = time;
  learn_timing(interval, candidate.arrival - time);

  // Of a faster stream, the slot takes the nearest frame. Of two that are equally near, it is always the later.
  constexpr double nearer_than_next = 0.49;
  Seconds earliest = needs_decimation(stream_period_, period_) ? stream_period_ * nearer_than_next : reach;
  // The frame came sooner than expected, and its own slot has just been given up.
  earliest += last_was_not_due_ ? period_ / 2 : Seconds{};
  const Time slot = next_slot();
  if (slot - time > earliest) {
    return;
  }
  ++slots_;
  last_was_not_due_ = false;
  follow(time - slot);
  candidate.frame.slot = FrameSlot{slot, period_};
  host_.on_frame(std::move(candidate.frame));
}

void StreamPacer::learn_timing(Duration interval, Duration lag) {
  constexpr double jitter_memory = 16;
  const Seconds irregularity{std::abs(std::remainder(to_seconds(interval), stream_period_.count()))};
  jitter_ += (irregularity - jitter_) / jitter_memory;
  lag_ = std::max(std::min(lag, lag_limit_.most()), faded_lag(lag_));
}

// Lets the slots drift with the stream's clock, so that no frame is ever left over.
void StreamPacer::follow(Seconds offset) {
  constexpr double same_rate = 0.02;
  constexpr double drift_memory = 8;
  // The sets allow for a slot that is a hundredth of their period from where they expect it.
  constexpr double largest_step = 0.008;
  if (!follows_stream_ || !periods_agree(stream_period_, period_, same_rate)) {
    return;
  }
  // The sets may be following these slots. Then a new phase, as after a restart, is accepted and not made up for.
  const Seconds phase = phase_.value_or(paces_sets_ ? offset : Seconds{});
  phase_ = phase;
  drift_ += (offset - phase - drift_) / drift_memory;
  const Seconds beyond_jitter = drift_ - std::clamp(drift_, -jitter_, jitter_);
  const Seconds step = std::clamp(beyond_jitter / 2, -set_period_ * largest_step, set_period_ * largest_step);
  origin_ += to_duration(step);
  drift_ -= step;
}

void StreamPacer::skip_slot(Loss reason) {
  host_.on_empty_slot({next_slot(), period_}, reason);
  ++slots_;
  last_was_not_due_ = reason == Loss::not_due;
  if (reason == Loss::no_frame) {
    lag_ = faded_lag(lag_);
  }
}

Loss StreamPacer::reason_for_empty_slot() const {
  // A shorter hole is a few lost frames, or the first sign of a lower rate. Neither is worth a notice.
  const Seconds longest_gap = std::max(Seconds{0.25}, 3 * stream_period_);
  const Seconds since_last = next_slot() - last_time_;
  if (lost_ || since_last > longest_gap) {
    return Loss::no_frame;
  }
  constexpr double clearly_slower = 1.1;
  if (stream_period_ < period_ * clearly_slower) {
    return Loss::gap;
  }
  const double frames = std::max(1.0, std::ceil((since_last - period_ / 2) / stream_period_));
  return stream_period_ * frames < since_last + period_ / 2 ? Loss::gap : Loss::not_due;
}

Time StreamPacer::slot_deadline() const {
  const Loss reason = reason_for_empty_slot();
  if (reason != Loss::gap) {
    return next_slot() + lag_ + to_duration(reason == Loss::no_frame ? set_period_ / 2 : Seconds{});
  }
  // The set counts its deadline from its own time, which may be over half a period before the slot's.
  const Duration patience = deadline_ - to_duration(set_period_ * 0.75);
  // The other cameras have buffers for the deadline and two periods more.
  return next_slot() + std::min(lag_ + patience, deadline_ + to_duration(2 * set_period_));
}

Time StreamPacer::next_step() const {
  if (!begun_) {
    return Time::max();
  }
  const Time burst_end =
      held_.empty() ? Time::max() : held_.back().arrival + to_duration(stream_period_ * burst_interval);
  return std::min(slot_deadline(), burst_end);
}

void StreamPacer::advance() {
  while (next_step() <= host_.now()) {
    if (held_.empty()) {
      skip_slot(reason_for_empty_slot());
    } else {
      place_held();
    }
  }
}

}  // namespace chorus
