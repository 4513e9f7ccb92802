#include "sync/internal/set_assembler.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {
namespace {

// Cameras whose periods are this close count as running at one rate.
constexpr double same_rate = 1.02;
// A job that ends on its very deadline is in time.
constexpr Duration grace = std::chrono::microseconds(1);

}  // namespace

SetAssembler::SetAssembler(const std::vector<Camera>& cameras, Time epoch)
    : period_(std::ranges::min(cameras, {}, &Camera::period).period), anchor_time_(epoch) {
  for (const Camera& camera : cameras) {
    streams_.push_back({.camera = camera});
  }
  find_pacers();
}

void SetAssembler::find_pacers() {
  const Seconds shortest =
      std::ranges::min(streams_, {}, [](const Stream& stream) { return stream.camera.period; }).camera.period;
  for (Stream& stream : streams_) {
    stream.paces = stream.camera.period < shortest * same_rate;
  }
  if (reference_ && !streams_[*reference_].paces) {
    reference_.reset();
  }
}

Time SetAssembler::time_of(SetIndex set) const {
  return anchor_time_ + to_duration(period_ * static_cast<double>(set - anchor_set_));
}

SetIndex SetAssembler::nearest_set(const Stream& stream, Time time) const {
  if (stream.paces && stream.last_time) {
    // Half way between two sets, jitter alone would toss a camera to and fro. It keeps its step until clearly past.
    const SetIndex in_step = stream.last_set + std::llround((time - *stream.last_time) / period_);
    const Seconds jitter = stream.jitter + (reference_ ? streams_[*reference_].jitter : Seconds{});
    if (std::chrono::abs(time - time_of(in_step)) <= period_ / 2 + std::min(3 * jitter, period_ / 8)) {
      return in_step;
    }
  }
  return anchor_set_ + std::llround((time - anchor_time_) / period_);
}

void SetAssembler::follow(std::size_t camera, SetIndex set, Time time) {
  constexpr SetIndex patience = 3;
  if (streams_[camera].paces && (!reference_ || set - anchor_set_ > patience)) {
    reference_ = camera;
  }
  if (reference_ == camera) {
    anchor_set_ = set;
    anchor_time_ = time;
    // Its clock's true rate is learned; a new frame rate is taken at once.
    const Seconds nominal = streams_[camera].camera.period;
    const auto near = [&](Seconds period) { return period < nominal * same_rate && nominal < period * same_rate; };
    const Seconds interval = streams_[camera].interval.value_or(nominal);
    period_ = near(period_) && near(interval) ? period_ + (interval - period_) / 32 : nominal;
    open_[static_cast<std::size_t>(set - oldest_)].time = time;
  }
}

SetAssembler::Placement SetAssembler::place(std::size_t camera, Time time, Time arrival, Seconds period,
                                            Time deadline) {
  using Verdict = Placement::Verdict;
  Stream& stream = streams_[camera];
  const SetIndex set = nearest_set(stream, time);
  if (set < stream.first_set || set >= end_) {
    return {Verdict::outside, set};
  }
  if (stream.last_time && time - *stream.last_time < 1.5 * period) {
    const Seconds interval = time - *stream.last_time;
    stream.jitter += (std::chrono::abs(interval - stream.interval.value_or(interval)) - stream.jitter) / 16;
    stream.interval = interval;
  }
  const bool surplus = set <= stream.last_set;
  if (stream.camera.period != period) {
    stream.camera.period = period;
    find_pacers();
  }
  stream.silent = false;
  stream.last_time = time;
  stream.last_set = std::max(stream.last_set, set);
  stream.lag = std::max(arrival - time, stream.lag - stream.lag / 8);
  if (surplus || set < oldest_) {
    return {surplus ? Verdict::surplus : Verdict::late, set};
  }
  while (begun() <= set) {
    open_.push_back({time_of(begun()), std::vector<Slot>(streams_.size())});
  }
  open_[static_cast<std::size_t>(set - oldest_)].slots[camera].deadline = deadline;
  follow(camera, set, time);
  return {Verdict::placed, set};
}

bool SetAssembler::resolve(std::size_t camera, SetIndex set) {
  if (set >= oldest_) {
    open_[static_cast<std::size_t>(set - oldest_)].slots[camera].resolved = true;
  }
  return set >= oldest_;
}

void SetAssembler::join(std::size_t camera, SetIndex first) {
  Stream& stream = streams_[camera];
  stream.camera.joined = true;
  stream.first_set = first;
  stream.last_time.reset();
}

bool SetAssembler::due(const Stream& stream) const {
  if (!stream.camera.joined || oldest_ < stream.first_set) {
    return false;
  }
  if (stream.paces || !stream.last_time) {
    return true;
  }
  // Does one of a slower camera's frames fall into this set?
  const double periods = std::round((oldest_time() - *stream.last_time) / stream.camera.period);
  const Time expected = *stream.last_time + to_duration(stream.camera.period * periods);
  return periods > 0 && std::chrono::abs(expected - oldest_time()) < period_ * 0.49;
}

Time SetAssembler::wait_for(std::size_t camera) const {
  const Stream& stream = streams_[camera];
  if (!open_.empty()) {
    if (const Slot& slot = open_.front().slots[camera]; slot.deadline) {
      return slot.resolved ? Time::min() : *slot.deadline + grace;
    }
  }
  if (!stream.camera.joined || oldest_ < stream.first_set || stream.last_set > oldest_) {
    return Time::min();
  }
  const Time window_end = oldest_time() + to_duration(period_ * 0.65) + stream.lag;
  if (!due(stream)) {
    // A slower camera is waited for only if its next frame may just fall into this set.
    const bool near = stream.last_time && *stream.last_time + to_duration(stream.camera.period) < window_end;
    return near ? window_end : Time::min();
  }
  // One that has missed a set gets just the time to show up, so that it costs the others little.
  return stream.silent ? window_end : std::max(window_end, oldest_time() + stream.lag + stream.camera.patience);
}

Time SetAssembler::next_deadline() const {
  // With nothing to wait for, sets must still come at their own pace.
  Time latest = open_.empty() ? oldest_time() + to_duration(period_ / 2) : Time::min();
  for (std::size_t camera = 0; camera < streams_.size(); ++camera) {
    latest = std::max(latest, wait_for(camera));
  }
  return latest;
}

std::optional<SetAssembler::Closed> SetAssembler::close_next(Time now) {
  if (finished() || (open_.empty() && now < next_deadline())) {
    return std::nullopt;
  }
  // Resuming where the last search ended keeps a set's cost linear in its cameras.
  for (std::size_t tried = 0; tried < streams_.size(); ++tried) {
    if (wait_for(waiting_for_) > now) {
      return std::nullopt;
    }
    waiting_for_ = (waiting_for_ + 1) % streams_.size();
  }
  Closed closed{oldest_, oldest_time(), {}};
  closed.cameras.reserve(streams_.size());
  for (std::size_t camera = 0; camera < streams_.size(); ++camera) {
    Stream& stream = streams_[camera];
    const Slot slot = open_.empty() ? Slot{} : open_.front().slots[camera];
    const bool absent = !slot.deadline && due(stream);
    stream.silent = stream.silent || (absent && stream.last_set < oldest_);
    closed.cameras.push_back(slot.resolved   ? Presence::resolved
                             : slot.deadline ? Presence::overdue
                             : absent        ? Presence::absent
                                             : Presence::not_due);
  }
  if (!open_.empty()) {
    open_.pop_front();
  }
  ++oldest_;
  return closed;
}

}  // namespace chorus
