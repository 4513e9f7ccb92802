#include "group/src/step/step_clock.hpp"

#include <algorithm>

#include "sync/internal/set_assembler.hpp"

namespace chorus {

StepClock::StepClock(std::span<const RigCamera> cameras) : period_(Seconds::max()) {
  for (const RigCamera& camera : cameras) {
    streams_.push_back({.period = camera.spec.period});
    period_ = std::min(period_, camera.spec.period);
  }
}

bool StepClock::is_due(std::size_t camera) const {
  const Stream& stream = streams_[camera];
  const Seconds waited = stream.since_due + period_;
  return waited > stream.period || is_same_rate(waited, stream.period);
}

FrameMetadata StepClock::metadata(std::size_t camera, const CameraInput& input, Seconds frame_length) const {
  const Stream& stream = streams_[camera];
  FrameMetadata filled{input.sequence.value_or(0), expected(), {}, input.exposure};
  if (stream.last) {
    // A counter that repeats, goes back or leaps by minutes says nothing about time.
    constexpr std::uint32_t longest_gap = 4096;
    std::uint32_t frames = 1 + static_cast<std::uint32_t>(stream.missed);
    filled.sequence = input.sequence.value_or(stream.last->sequence + frames);
    const std::uint32_t counted = filled.sequence - stream.last->sequence;
    frames = counted <= longest_gap ? std::max(frames, counted) : frames;
    filled.timestamp = stream.last->timestamp + to_duration(frame_length * frames);
  }
  filled.timestamp = input.timestamp.value_or(filled.timestamp);
  filled.arrival = input.timestamp ? input.arrival.value_or(filled.timestamp) : filled.timestamp;
  return filled;
}

void StepClock::arrived(std::size_t camera, const FrameMetadata& metadata, const CapturedFrame& frame,
                        bool has_timestamp) {
  Stream& stream = streams_[camera];
  stream.period = frame.period;
  stream.last = metadata;
  stream.missed = 0;
  stream.since_due = -period_;
  stream.frame_time = frame.capture.time;
  stream.has_timestamp = has_timestamp;
}

void StepClock::absent(std::size_t camera) {
  Stream& stream = streams_[camera];
  stream.missed += stream.last ? 1 : 0;
  stream.since_due = -period_;
}

void StepClock::restart(std::size_t camera) {
  streams_[camera].last.reset();
  streams_[camera].missed = 0;
}

void StepClock::tick() {
  const Seconds elapsed = period_;
  now_ = expected();
  begun_ = true;
  period_ = std::ranges::min_element(streams_, {}, &Stream::period)->period;
  const auto pacer = std::ranges::find_if(streams_, [&](const Stream& stream) {
    return stream.frame_time && stream.has_timestamp && is_same_rate(stream.period, period_);
  });
  now_ = pacer != streams_.end() ? pacer->frame_time.value_or(now_) : now_;

  for (Stream& stream : streams_) {
    stream.since_due += elapsed;
    if (const auto time = std::exchange(stream.frame_time, std::nullopt)) {
      // Counted times, and timestamps from another clock, only say that the frame belongs to this step.
      const bool on_step_clock = stream.has_timestamp && std::chrono::abs(*time - now_) < period_;
      stream.offset = on_step_clock ? Duration{} : *time - now_;
    }
  }
}

}  // namespace chorus
