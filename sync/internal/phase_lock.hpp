#pragma once

#include <optional>
#include <span>

#include "sync/internal/delayed_controls.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Evenly spaced moments at which frames start.
struct FramePhase {
  Time at;
  Seconds period{};
};

/// The phase that all sensors can reach by lengthening frames alone: the latest start and the longest period.
[[nodiscard]] FramePhase common_phase(std::span<const FramePhase> phases);

/// Holds a free-running sensor in phase by adding lines to single frames. It never shortens one.
class PhaseLock {
 public:
  explicit PhaseLock(const SensorMode& mode);

  /// Call for each frame, after `controls.begin_frame`.
  void observe(FrameIndex frame, Time time, const DelayedControls& controls);
  /// How the sensor would run on if left alone.
  [[nodiscard]] FramePhase natural() const { return {time_, line_time_ * frame_lines_}; }
  /// The lines to add to the frame that the next write reaches.
  [[nodiscard]] int extra_lines(const FramePhase& phase) const;

 private:
  int delay_;
  Seconds line_time_;  ///< On the host's clock, as measured.
  int frame_lines_;
  std::optional<FrameIndex> frame_;
  Time time_;  ///< Of the current frame, with jitter filtered out.
  int current_lines_ = 0;
  int committed_lines_ = 0;  ///< From the current frame up to the one that the next write reaches.
  int frames_seen_ = 0;
};

}  // namespace chorus
#pragma GCC visibility pop
