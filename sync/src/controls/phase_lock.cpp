#include "sync/internal/phase_lock.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {

FramePhase common_phase(std::span<const FramePhase> phases) {
  FramePhase common = phases.front();
  for (const FramePhase& phase : phases) {
    common = {std::max(common.at, phase.at), std::max(common.period, phase.period)};
  }
  return common;
}

PhaseLock::PhaseLock(const SensorMode& mode)
    : delay_(mode.delays.frame_length), line_time_(mode.line_time), frame_lines_(mode.frame_lines) {}

void PhaseLock::observe(FrameIndex frame, Time time, const DelayedControls& controls) {
  // In frames: long enough to average jitter out, and short enough to follow a clock as it warms up.
  constexpr int memory = 100;
  if (frame_ == frame - 1) {
    // A growing-memory filter: the least-squares line through the timestamps, until it has `memory` of them.
    frames_seen_ = std::min(frames_seen_ + 1, memory);
    const double n = frames_seen_;
    const Time expected = time_ + to_duration(line_time_ * current_lines_);
    const Seconds error = time - expected;
    const double time_gain = 2 * (2 * n - 1) / (n * (n + 1));
    const double rate_gain = 6 / (n * (n + 1));
    time_ = expected + to_duration(error * time_gain);
    line_time_ += error * rate_gain / current_lines_;
  } else {
    time_ = time;
    frames_seen_ = std::max(frames_seen_, 1);
  }
  frame_ = frame;
  frame_lines_ = controls.latest().frame_lines;
  current_lines_ = controls.frame_lines(frame);
  committed_lines_ = 0;
  for (int ahead = 0; ahead < delay_; ++ahead) {
    committed_lines_ += controls.frame_lines(frame + ahead);
  }
}

int PhaseLock::extra_lines(const FramePhase& phase) const {
  // The first estimates of the rate are rough, and a line that has been added can never be taken back.
  constexpr int frames_to_settle = 4;
  // A frame grows by at most a tenth, so that it still falls in its own set.
  constexpr int most_stretch_divisor = 10;
  if (frames_seen_ < frames_to_settle) {
    return 0;
  }
  const Time start_without_extra = time_ + to_duration(line_time_ * (committed_lines_ + frame_lines_));
  const double periods = (start_without_extra - phase.at) / phase.period;
  const double lines_early = (std::round(periods) - periods) * (phase.period / line_time_);
  // Rounding down never passes the common phase, which would drag every other camera after it.
  return std::clamp(static_cast<int>(std::floor(lines_early)), 0, frame_lines_ / most_stretch_divisor);
}

}  // namespace chorus
