#pragma once

#include <optional>
#include <span>

#include "sync/internal/delayed_controls.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Evenly spaced moments at which frames start.
struct Beat {
  Time at;
  Seconds period{};
};

/// The beat that all can reach by lengthening frames alone: the latest phase and the longest period.
[[nodiscard]] Beat common_beat(std::span<const Beat> beats);

/// Holds a free-running sensor on a beat by adding lines to single frames. It never shortens one.
class PhaseLock {
 public:
  explicit PhaseLock(const SensorMode& mode);

  /// Call for each frame, after `controls.begin_frame`.
  void observe(FrameIndex frame, Time time, const DelayedControls& controls);
  /// How the sensor would run on if left alone.
  [[nodiscard]] Beat natural() const { return {time_, line_time_ * frame_lines_}; }
  /// The lines to add to the frame that the next write reaches.
  [[nodiscard]] int extra_lines(const Beat& beat) const;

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
