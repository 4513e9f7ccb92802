#include "sync/internal/set_assembler.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {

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
    stream.paces = is_same_rate(stream.camera.period, shortest);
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
    // Half way between two sets, jitter alone would move a camera back and forth. So it stays in step with its last
    // frame until it is clearly past the middle.
    const SetIndex in_step = stream.last_set + std::llround((time - *stream.last_time) / period_);
    const Seconds jitter = stream.jitter + (reference_ ? streams_[*reference_].jitter : Seconds{});
    if (std::chrono::abs(time - time_of(in_step)) <= period_ / 2 + std::min(3 * jitter, period_ / 8)) {
      return in_step;
    }
  }
  return anchor_set_ + std::llround((time - anchor_time_) / period_);
}

void SetAssembler::follow(std::size_t camera, SetIndex set, Time time) {
  constexpr SetIndex sets_to_give_up_reference = 3;
  // The period is averaged over about this many frames, which takes the jitter out.
  constexpr int period_memory = 32;
  const bool outranks = !reference_ || (streams_[*reference_].yields && !streams_[camera].yields);
  if (streams_[camera].paces && (outranks || set - anchor_set_ > sets_to_give_up_reference)) {
    reference_ = camera;
    reference_offset_ = {};
  }
  if (reference_ == camera) {
    anchor_set_ = set;
    anchor_time_ = time + reference_offset_;
    // Its clock's true rate is learned; a new frame rate is taken at once.
    const Seconds nominal = streams_[camera].camera.period;
    const Seconds interval = streams_[camera].interval.value_or(nominal);
    const bool same_rate = is_same_rate(period_, nominal) && is_same_rate(interval, nominal);
    period_ = same_rate ? period_ + (interval - period_) / period_memory : nominal;
    open_[static_cast<std::size_t>(set - oldest_)].time = anchor_time_;
  }
}

// The camera with the median rate, if that clearly differs from the reference's. Of two in the middle, the one that
// the host's clock agrees with.
std::optional<std::size_t> SetAssembler::better_reference() const {
  if (!reference_ || streams_[*reference_].intervals == 0) {
    return std::nullopt;
  }
  std::vector<const Stream*> clocks;
  for (const Stream& stream : streams_) {
    if (stream.paces && stream.yields == streams_[*reference_].yields && stream.camera.joined &&
        stream.last_set >= oldest_ - 1 && stream.intervals > 0) {
      clocks.push_back(&stream);
    }
  }
  if (clocks.size() < 2) {
    return std::nullopt;
  }
  std::ranges::sort(clocks, {}, &Stream::true_period);
  const auto off_nominal = [](const Stream& stream) {
    return std::chrono::abs(stream.true_period() - stream.camera.period);
  };
  const Stream& faster = *clocks[(clocks.size() - 1) / 2];
  const Stream& slower = *clocks[clocks.size() / 2];
  const Stream& median = off_nominal(slower) < off_nominal(faster) ? slower : faster;

  // Crystals within their usual tolerance are not worth a change. Jitter needs some frames to show.
  constexpr double crystal_tolerance = 20e-6;
  constexpr double jitters_of_doubt = 4;
  const auto doubt = [&](const Stream& stream) { return jitters_of_doubt * stream.jitter / stream.intervals; };
  const Stream& reference = streams_[*reference_];
  const bool differs = std::chrono::abs(median.true_period() - reference.true_period()) >
                       period_ * crystal_tolerance + doubt(median) + doubt(reference);
  return differs ? std::optional<std::size_t>(&median - streams_.data()) : std::nullopt;
}

// The sets move to the new reference's phase, but not so far that a third camera would slip into another set.
void SetAssembler::change_reference(std::size_t camera) {
  constexpr double safe_phase = 0.45;
  const auto phase_of = [&](const Stream& stream) {
    return Seconds{stream.last_time.value_or(Time{}) - time_of(stream.last_set)};
  };
  Seconds earliest = -period_;
  Seconds latest = period_;
  for (std::size_t other = 0; other < streams_.size(); ++other) {
    const Stream& stream = streams_[other];
    if (other != reference_ && stream.paces && stream.last_time && stream.last_set >= oldest_ - 1) {
      earliest = std::max(earliest, std::min(Seconds{}, phase_of(stream) - period_ * safe_phase));
      latest = std::min(latest, std::max(Seconds{}, phase_of(stream) + period_ * safe_phase));
    }
  }
  const Seconds phase = phase_of(streams_[camera]);
  const Seconds shift = std::clamp(phase, earliest, latest);
  anchor_time_ += to_duration(shift);
  reference_offset_ = to_duration(shift - phase);
  reference_ = camera;
}

void SetAssembler::time_interval(Stream& stream, Seconds interval) {
  // Jitter is averaged over about 16 frames. The rate is averaged over minutes, and so still follows the temperature.
  constexpr double jitter_memory = 16;
  constexpr double rate_memory = 4096;
  const Seconds change = std::chrono::abs(interval - stream.interval.value_or(interval));
  stream.jitter += (change - stream.jitter) / std::clamp(stream.intervals, 1.0, jitter_memory);
  stream.interval = interval;
  if (stream.intervals >= rate_memory) {
    stream.interval_sum /= 2;
    stream.intervals /= 2;
  }
  stream.interval_sum += interval;
  ++stream.intervals;
}

SetAssembler::Placement SetAssembler::place(std::size_t camera, Time time, Time arrival, Seconds period,
                                            Time deadline) {
  using Verdict = Placement::Verdict;
  Stream& stream = streams_[camera];
  const SetIndex set = nearest_set(stream, time);
  if (set < stream.first_set || set >= end_) {
    return {Verdict::outside, set};
  }
  const bool consecutive = stream.last_time && time - *stream.last_time < 1.5 * period;
  if (consecutive) {
    time_interval(stream, time - *stream.last_time);
    stream.drifted_past = stream.paces && set == stream.last_set + 2 ? set - 1 : stream.drifted_past;
  }
  const bool surplus = set <= stream.last_set;
  if (stream.camera.period != period) {
    stream.camera.period = period;
    stream.interval_sum = {};
    stream.intervals = 0;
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

bool SetAssembler::set_measuring(std::size_t camera, SetIndex set, bool measuring) {
  if (set >= oldest_) {
    open_[static_cast<std::size_t>(set - oldest_)].slots[camera].measuring = measuring;
  }
  return set >= oldest_;
}

void SetAssembler::join(std::size_t camera, SetIndex first) {
  Stream& stream = streams_[camera];
  stream.camera.joined = true;
  stream.first_set = first;
  stream.last_time.reset();
}

}  // namespace chorus
