#pragma once

#include <optional>
#include <utility>

#include "core/internal/base/smoothing.hpp"

namespace chorus {

/// The interval at which thresholds that compare one frame with the next were tuned.
inline constexpr Seconds reference_interval{1.0 / 30};

/// Turns a camera's timestamps into the time from each frame to the next.
class IntervalTimer {
 public:
  explicit IntervalTimer(Duration period) : period_(period) {}

  /// The time since the last frame, which is always above zero; a gap counts in full. For the first frame, and where
  /// time stands still or goes back, as after a restart, it is one period.
  [[nodiscard]] Duration advance(Time now) {
    const std::optional<Time> last = std::exchange(last_, now);
    return last && now > *last ? now - *last : period_;
  }

 private:
  Duration period_;
  std::optional<Time> last_;
};

/// Picks frames about `reference_interval` apart, so that a fast camera compares frames as far apart as one at 30 fps
/// does. At 30 fps and below it picks every frame.
class FrameDecimator {
 public:
  /// The time since the last frame that was picked, or nothing if this frame is skipped.
  [[nodiscard]] std::optional<Seconds> pick(Seconds elapsed) {
    waited_ += elapsed;
    if (!has_lasted(waited_, reference_interval, elapsed)) {
      return std::nullopt;
    }
    return std::exchange(waited_, Seconds{});
  }

 private:
  Seconds waited_{};
};

}  // namespace chorus
