#pragma once

#include <optional>
#include <span>
#include <vector>

#include "chorus/core/values.hpp"

namespace chorus {

/// Takes the times that a clip's frames come with to those at which they were shot. It has a state, so each pass
/// through the clip takes a copy.
class ClipClock {
 public:
  /// `period` is what a frame without a time follows the one before it by.
  explicit ClipClock(Seconds period) : period_(period) {}

  /// AVI has only times of decoding. With B-frames, each is the time at which a frame `delay` places earlier is shown.
  void allow_for_reordering(std::span<const Duration> all_times, std::size_t delay);
  /// Sound encoders begin with silence. Without an edit list to hide it, a muxer delays the video by as much.
  void allow_for_sound(std::span<const Duration> first_times, int audio_rate);

  /// Makes the first frame's time 0.
  void start_at_zero() { starts_at_zero_ = true; }

  /// Call it for each frame in turn. Where the times start again, as in joined files, the result goes on rising.
  [[nodiscard]] Duration time_of(std::optional<Duration> stamp);

 private:
  [[nodiscard]] Duration periods(std::size_t count) const { return to_duration(period_ * static_cast<double>(count)); }
  [[nodiscard]] Duration shown_at(Duration stamp) const;

  Seconds period_;
  std::vector<Duration> decoding_times_;
  std::size_t reorder_delay_ = 0;
  Duration sound_delay_{};
  bool starts_at_zero_ = false;

  Duration offset_{};
  std::optional<Duration> last_;
  bool last_had_no_stamp_ = false;
};

}  // namespace chorus
