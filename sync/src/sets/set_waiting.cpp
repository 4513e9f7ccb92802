#include <algorithm>
#include <cmath>

#include "sync/internal/set_assembler.hpp"

// How long a set waits for each camera. set_assembler.cpp sorts the frames into sets.
namespace chorus {
namespace {

// What happens at the very end of a wait is in time.
constexpr Duration grace = std::chrono::microseconds(1);

// Whether no camera is waited for beyond `now`. The search begins at `camera`, and leaves it at one that is.
template <typename Wait>
bool all_waits_are_over(std::size_t& camera, std::size_t cameras, Time now, const Wait& wait_for) {
  for (std::size_t tried = 0; tried < cameras; ++tried) {
    if (wait_for(camera) > now) {
      return false;
    }
    camera = (camera + 1) % cameras;
  }
  return true;
}

}  // namespace

// An open set keeps the time that it was given, while `time_of` follows the reference's newest frame.
Time SetAssembler::moment_of(SetIndex set) const {
  return set < begun() ? open_[static_cast<std::size_t>(set - oldest_)].time : time_of(set);
}

SetAssembler::Slot SetAssembler::slot_of(std::size_t camera, SetIndex set) const {
  return set < begun() ? open_[static_cast<std::size_t>(set - oldest_)].slots[camera] : Slot{};
}

// Of the camera's coming frames, the timestamp of the one nearest to the set. Nothing if its last frame is nearer.
std::optional<Time> SetAssembler::expected_timestamp(const Stream& stream, SetIndex set) const {
  if (!stream.last_time) {
    return std::nullopt;
  }
  const double periods = stream.paces ? static_cast<double>(set - stream.last_set)
                                      : std::round((moment_of(set) - *stream.last_time) / stream.camera.period);
  return periods > 0 ? std::optional(*stream.last_time + to_duration(stream.camera.period * periods)) : std::nullopt;
}

bool SetAssembler::due(const Stream& stream, SetIndex set) const {
  if (!stream.camera.joined || set < stream.first_set) {
    return false;
  }
  if (stream.paces || !stream.last_time) {
    return true;
  }
  // A slower camera is due if its next frame falls clearly into this set.
  constexpr double clearly_within = 0.49;
  const std::optional<Time> expected = expected_timestamp(stream, set);
  return expected && std::chrono::abs(*expected - moment_of(set)) < period_ * clearly_within;
}

Time SetAssembler::wait_for_arrival(const Stream& stream, SetIndex set) const {
  if (!stream.camera.joined || set < stream.first_set || stream.last_set > set) {
    return Time::min();
  }
  // Half a period, and the most that `nearest_set` adds for jitter.
  constexpr double window = 0.65;
  const Time moment = moment_of(set);
  const Time window_end = moment + to_duration(period_ * window) + stream.lag;
  if (!due(stream, set)) {
    // A slower camera is waited for only if its next frame may just fall into this set.
    const bool near = stream.last_time && *stream.last_time + to_duration(stream.camera.period) < window_end;
    return near ? window_end : Time::min();
  }
  // A camera that has missed a set is waited for only to the end of its window, so that it delays the others little.
  return stream.silent ? window_end : std::max(window_end, moment + stream.lag + stream.camera.patience);
}

// A camera that is merely behind in phase is not given up, or the group would never hear of it.
Time SetAssembler::wait_to_gather(std::size_t camera, Time give_up) const {
  // A frame is overdue this share of a period after it was expected.
  constexpr double overdue_after = 0.125;
  const Stream& stream = streams_[camera];
  if (const Slot slot = slot_of(camera, ungathered_); slot.deadline) {
    return slot.measuring ? *slot.deadline + grace : Time::min();
  }
  const Time longest = wait_for_arrival(stream, ungathered_);
  if (longest <= give_up) {
    return longest;
  }
  const std::optional<Time> expected = expected_timestamp(stream, ungathered_);
  const bool on_schedule = expected && !stream.silent && due(stream, ungathered_);
  const Time overdue = on_schedule ? *expected + stream.lag + to_duration(period_ * overdue_after) : Time::min();
  return std::min(longest, std::max(give_up + grace, overdue));
}

Time SetAssembler::wait_to_close(std::size_t camera) const {
  if (const Slot slot = slot_of(camera, oldest_); slot.deadline) {
    return slot.resolved && !slot.measuring ? Time::min() : *slot.deadline + grace;
  }
  return wait_for_arrival(streams_[camera], oldest_);
}

Time SetAssembler::next_gathering(Time give_up) const {
  return ungathered_ < std::min(begun(), end_) ? wait_to_gather(gathering_waits_for_, give_up) : Time::max();
}

Time SetAssembler::next_deadline() const {
  // With nothing to wait for, sets must still come at their own pace.
  Time latest = open_.empty() ? moment_of(oldest_) + to_duration(period_ / 2) : Time::min();
  for (std::size_t camera = 0; camera < streams_.size(); ++camera) {
    latest = std::max(latest, wait_to_close(camera));
  }
  return latest;
}

SetAssembler::Presence SetAssembler::presence(std::size_t camera, SetIndex set) const {
  if (const Slot slot = slot_of(camera, set); slot.deadline) {
    return slot.resolved ? Presence::resolved : Presence::overdue;
  }
  if (!due(streams_[camera], set)) {
    return Presence::not_due;
  }
  return streams_[camera].drifted_past == set ? Presence::drifted : Presence::absent;
}

SetAssembler::Closed SetAssembler::describe(SetIndex set) const {
  Closed closed{set, moment_of(set), {}};
  closed.cameras.reserve(streams_.size());
  for (std::size_t camera = 0; camera < streams_.size(); ++camera) {
    closed.cameras.push_back(presence(camera, set));
  }
  return closed;
}

std::optional<SetAssembler::Closed> SetAssembler::gather_next(Time now, Time give_up) {
  const auto wait_for = [&](std::size_t camera) { return wait_to_gather(camera, give_up); };
  if (ungathered_ >= std::min(begun(), end_) ||
      !all_waits_are_over(gathering_waits_for_, streams_.size(), now, wait_for)) {
    return std::nullopt;
  }
  return describe(ungathered_++);
}

std::optional<SetAssembler::Closed> SetAssembler::close_next(Time now) {
  const auto wait_for = [&](std::size_t camera) { return wait_to_close(camera); };
  if (finished() || (open_.empty() && now < next_deadline()) ||
      !all_waits_are_over(closing_waits_for_, streams_.size(), now, wait_for)) {
    return std::nullopt;
  }
  Closed closed = describe(oldest_);
  for (std::size_t camera = 0; camera < streams_.size(); ++camera) {
    Stream& stream = streams_[camera];
    stream.silent = stream.silent || (closed.cameras[camera] == Presence::absent && stream.last_set < oldest_);
  }
  if (const auto camera = better_reference()) {
    change_reference(*camera);
  }
  if (!open_.empty()) {
    open_.pop_front();
  }
  ++oldest_;
  ungathered_ = std::max(ungathered_, oldest_);
  return closed;
}

}  // namespace chorus
