#include "apps/gstreamer/src/set_gatherer.hpp"

#include <algorithm>
#include <utility>

#include "apps/gstreamer/src/element.hpp"
#include "core/internal/base/notices.hpp"

namespace chorus {
namespace {

// Cameras that run free lie anywhere in a period. With a shorter window they would miss each other's sets, and with a
// whole period jitter would put two frames of one camera in a set.
constexpr double window_periods = 0.75;
// The least from one frame of a camera to its next, for all its jitter.
constexpr double soonest_periods = 0.8;
// As long as a view holds a picture.
constexpr double oldest_late_periods = 2;

}  // namespace

template <typename Change>
void SetGatherer::update(const Change& change) {
  const std::scoped_lock lock(mutex_);
  change();
  ++changes_;
  if (deadline_ != nullptr) {
    gst_clock_id_unschedule(deadline_);
  }
  changed_.notify_all();
}

void SetGatherer::open(std::span<const Seconds> periods) {
  update([&] {
    streams_.clear();
    std::ranges::transform(periods, std::back_inserter(streams_), [](Seconds period) { return Stream{period}; });
    open_ = true;
    timing_ = {};
    waiting_since_.reset();
  });
  resume();
}

void SetGatherer::close() {
  update([&] {
    open_ = playing_ = false;
    for (Stream& stream : streams_) {
      stream.waiting.reset();
      stream.late.reset();
    }
  });
}

void SetGatherer::set_playing(bool playing) {
  update([&] { playing_ = playing; });
}

void SetGatherer::set_timing(const Timing& timing) {
  update([&] { timing_ = timing; });
}

GstClockTime SetGatherer::longest_wait() const {
  const std::scoped_lock lock(mutex_);
  return to_clock_time(set_period()) + timing_.extra_wait;
}

void SetGatherer::connect(std::size_t camera, bool connected) {
  update([&] {
    const Stream& old = streams_.at(camera);
    streams_[camera] = {.period = old.period, .size = old.size, .connected = connected, .missed = old.missed};
  });
}

void SetGatherer::describe(std::size_t camera, Size size, std::optional<Seconds> period) {
  update([&] {
    Stream& stream = streams_.at(camera);
    stream.size = size;
    stream.period = period.value_or(stream.period);
  });
}

void SetGatherer::set_ended(std::size_t camera, bool ended) {
  update([&] { streams_.at(camera).ended = ended; });
}

void SetGatherer::skip_until(std::size_t camera, GstClockTime time) {
  update([&] { streams_.at(camera).skipped_until = time; });
}

void SetGatherer::set_pushing(std::size_t camera, bool pushing) {
  update([&] { streams_.at(camera).pushing = pushing; });
}

void SetGatherer::start_flush(std::size_t camera) {
  update([&] {
    Stream& stream = streams_.at(camera);
    stream.flushing = true;
    stream.waiting.reset();
    stream.late.reset();
  });
}

void SetGatherer::stop_flush(std::size_t camera) { connect(camera, true); }

void SetGatherer::set_outdated(std::size_t camera, bool outdated) {
  update([&] {
    Stream& stream = streams_.at(camera);
    stream.outdated = outdated;
    if (outdated) {
      stream.waiting.reset();
    }
  });
}

void SetGatherer::suspend() {
  update([&] { suspended_ = true; });
}

void SetGatherer::resume() {
  update([&] {
    suspended_ = end_reported_ = last_set_was_empty_ = false;
    ++timeline_;
    last_set_time_.reset();
    closed_until_ = 0;
  });
}

int SetGatherer::timeline() const {
  const std::scoped_lock lock(mutex_);
  return timeline_;
}

SetGatherer::Admission SetGatherer::submit(std::size_t camera, PadFrame frame) {
  const GstClockTime now = gst_element_get_current_running_time(element_);
  std::unique_lock lock(mutex_);
  Stream& stream = streams_.at(camera);
  const auto stopped = [&] { return !open_ || stream.flushing || !stream.connected; };
  changed_.wait(lock, [&] { return stopped() || !stream.waiting; });
  lock.unlock();

  Admission admission = Admission::late;
  update([&] {
    if (stopped() || stream.outdated) {
      admission = stopped() ? Admission::flushing : Admission::late;
      return;
    }
    const bool has_clock = timing_.live && GST_CLOCK_TIME_IS_VALID(now);
    if (!GST_CLOCK_TIME_IS_VALID(frame.time) && (has_clock || !stream.last_time)) {
      frame.time = has_clock ? now : 0;
    }
    if (stream.last_time && (!GST_CLOCK_TIME_IS_VALID(frame.time) || frame.time <= *stream.last_time)) {
      frame.time = *stream.last_time + to_clock_time(stream.period);
    }
    stream.last_time = frame.time;
    stream.lag = has_clock ? GST_CLOCK_DIFF(frame.time, now) : 0;
    stream.stalled = false;
    if (frame.time >= closed_until_ || suspended_) {
      stream.waiting = std::move(frame);
      admission = Admission::accepted;
      return;
    }
    // If all cameras come back later than they were, the sets must fall back to them.
    lag_ = last_set_was_empty_ ? stream.lag : lag_;
    stream.late = std::move(frame);
  });
  return admission;
}

bool SetGatherer::wait_until_done(std::size_t camera) {
  std::unique_lock lock(mutex_);
  const Stream& stream = streams_.at(camera);
  const auto stopped = [&] { return !open_ || stream.flushing || !stream.connected; };
  changed_.wait(lock, [&] { return stopped() || (!stream.waiting && !stream.in_open_set); });
  return !stopped();
}

void SetGatherer::done() {
  update([&] {
    for (Stream& stream : streams_) {
      stream.in_open_set = false;
    }
  });
}

// A camera that has not begun may never do so, so its rate counts only if no camera has.
Seconds SetGatherer::set_period() const {
  const auto rank = [](const Stream& stream) { return std::pair(stream.size.area() == 0, stream.period); };
  return streams_.empty() ? Seconds{} : std::ranges::min_element(streams_, {}, rank)->period;
}

GstClockTime SetGatherer::window_end(GstClockTime start) const {
  return start + to_clock_time(window_periods * set_period());
}

const SetGatherer::Stream* SetGatherer::earliest() const {
  const auto time = [](const Stream& stream) { return stream.waiting ? stream.waiting->time : GST_CLOCK_TIME_NONE; };
  const auto found = std::ranges::min_element(streams_, {}, time);
  return found->waiting ? &*found : nullptr;
}

bool SetGatherer::is_awaited(const Stream& stream, GstClockTime end) const {
  if (!stream.connected || (stream.ended && !stream.outdated) || stream.stalled || stream.waiting ||
      stream.skipped_until >= end) {
    return false;
  }
  // A slower camera is not asked for a frame that is still to come: upstream may need this set to be taken first.
  return !stream.last_time || *stream.last_time + to_clock_time(soonest_periods * stream.period) < end;
}

std::optional<GatheredSet> SetGatherer::next_set() {
  std::unique_lock lock(mutex_);
  while (open_) {
    const Stream* first = earliest();
    const auto is_over = [](const Stream& stream) { return !stream.connected || (stream.ended && !stream.outdated); };
    const bool ended =
        first == nullptr && std::ranges::all_of(streams_, is_over) && std::ranges::any_of(streams_, &Stream::connected);
    if (!suspended_ && std::exchange(end_reported_, ended) != ended && ended) {
      return GatheredSet{.timeline = timeline_};
    }
    if (suspended_ || ended || (first == nullptr && !(timing_.live && last_set_time_))) {
      changed_.wait(lock);
      continue;
    }
    const GstClockTime due = last_set_time_.value_or(0) + to_clock_time(set_period());
    const bool is_empty = first == nullptr;
    const GstClockTime start = is_empty ? due : first->waiting->time;
    lag_ = is_empty ? lag_ : first->lag;
    const auto awaited = [&](const Stream& stream) { return is_awaited(stream, window_end(start)); };
    if ((!is_empty && std::ranges::none_of(streams_, awaited)) ||
        (timing_.live ? wait_for_deadline(lock, start) : wait_for_timeout(lock, start))) {
      return take_set(start);
    }
  }
  return std::nullopt;
}

bool SetGatherer::wait_for_deadline(std::unique_lock<std::mutex>& lock, GstClockTime start) {
  const Owned<GstClock> clock(playing_ ? gst_element_get_clock(element_) : nullptr);
  if (!clock) {
    changed_.wait(lock);
    return false;
  }
  // Where frames come later than upstream has said, the others of the set will too.
  const auto lag = static_cast<GstClockTime>(std::max(lag_, static_cast<GstClockTimeDiff>(timing_.upstream_latency)));
  GstClockID deadline = gst_clock_new_single_shot_id(clock.get(), gst_element_get_base_time(element_) + start + lag +
                                                                      to_clock_time(set_period()) + timing_.extra_wait);
  deadline_ = deadline;
  const std::uint64_t changes = changes_;
  lock.unlock();
  gst_clock_id_wait(deadline, nullptr);
  lock.lock();
  gst_clock_id_unref(std::exchange(deadline_, nullptr));
  return changes == changes_;
}

bool SetGatherer::wait_for_timeout(std::unique_lock<std::mutex>& lock, GstClockTime start) {
  const auto is_paused = [&](const Stream& stream) {
    return !playing_ && stream.pushing && is_awaited(stream, window_end(start));
  };
  if (timing_.timeout == 0 || std::ranges::any_of(streams_, is_paused)) {
    waiting_since_.reset();
    changed_.wait(lock);
    return false;
  }
  const auto now = std::chrono::steady_clock::now();
  const auto limit = waiting_since_.emplace(waiting_since_.value_or(now)) + Duration(timing_.timeout);
  if (now < limit) {
    changed_.wait_until(lock, limit);
  }
  return now >= limit;
}

GatheredSet::Entry SetGatherer::take_entry(Stream& stream, GstClockTime start, GstClockTime end) {
  GatheredSet::Entry entry{.period = stream.size.area() > 0 ? std::optional(stream.period) : std::nullopt,
                           .size = stream.size};
  const bool was_awaited = is_awaited(stream, end);
  std::optional<PadFrame> late = std::exchange(stream.late, std::nullopt);
  if (stream.waiting && stream.waiting->time < end) {
    entry.frame = std::exchange(stream.waiting, std::nullopt);
    stream.in_open_set = true;
  } else if (late && late->time + to_clock_time(oldest_late_periods * stream.period) > start) {
    entry.frame = std::move(late);
  }
  if (entry.frame) {
    entry.size = entry.frame->image->size();
    stream.taken_time = entry.frame->time;
    return entry;
  }
  // Half a period of jitter is no loss.
  if (!stream.taken_time || *stream.taken_time + to_clock_time(1.5 * stream.period) < end || !stream.connected) {
    entry.loss = !stream.connected || stream.ended ? Loss::ended
                 : was_awaited || stream.stalled   ? Loss::no_frame
                                                   : Loss::gap;
  }
  stream.stalled = stream.stalled || (was_awaited && (!timing_.live || entry.loss == Loss::no_frame));
  return entry;
}

GatheredSet SetGatherer::take_set(GstClockTime start) {
  const GstClockTime end = window_end(start);
  GatheredSet set{.time = start, .period = set_period(), .timeline = timeline_};
  std::optional<GstClockTime> fastest_time;
  for (Stream& stream : streams_) {
    const GatheredSet::Entry& entry = set.cameras.emplace_back(take_entry(stream, start, end));
    if (!fastest_time && stream.in_open_set && stream.period == set.period) {
      fastest_time = stream.taken_time;
    }
    if (const bool missed = entry.frame ? false : stream.missed || stream.stalled; missed != stream.missed) {
      stream.missed = missed;
      set.notices.push_back({set.cameras.size() - 1, std::string(missed ? late_notice : back_notice)});
    }
  }
  set.time = fastest_time.value_or(start);
  last_set_time_ = set.time;
  last_set_was_empty_ = std::ranges::none_of(streams_, &Stream::in_open_set);
  closed_until_ = end;
  waiting_since_.reset();
  changed_.notify_all();
  return set;
}

}  // namespace chorus
