#pragma once

#include <optional>

#include "hw/src/gstreamer/live_feed.hpp"

namespace chorus {

/// Finds when the frames of one connection were taken, on the host's clock. It goes by their stamps, and by their
/// arrival where stamps are absent or do not keep time.
class StreamClock {
 public:
  explicit StreamClock(bool stamps_keep_time = true) : stamps_keep_time_(stamps_keep_time) {}

  /// Never later than the frame's arrival, nor earlier than the last result.
  [[nodiscard]] Time timestamp_of(const StreamFrame& frame);

 private:
  [[nodiscard]] Duration lag_of(const StreamFrame& frame);
  void watch_for_slow_stamps(Time arrival, Duration lag);

  bool stamps_keep_time_;
  std::optional<Duration> last_stamp_;
  Time origin_;     ///< When the stamps were zero.
  Duration lag_{};  ///< Of the last stamped frame but the first, which is often the only one.
  Time last_timestamp_ = Time::min();

  std::optional<Time> window_start_;
  Duration least_lag_ = Duration::max();  ///< In this window.
  std::optional<Duration> least_lag_before_;
  int rises_ = 0;
};

/// Keeps a stream that lags from holding up the sets. Its frames are paired as if they had been taken later.
class LagLimit {
 public:
  /// A lasting lag above `most` is shifted down to `target`.
  LagLimit(Duration most, Duration target) : most_(most), target_(target) {}

  /// Takes each frame's time from its timestamp to its arrival.
  void observe(Time arrival, Duration lag);
  [[nodiscard]] Duration shift() const { return shift_; }
  /// Whether the shift has outlasted the time in which stamps that fall behind are found out.
  [[nodiscard]] bool shift_lasts(Time now) const { return shift_ > Duration{} && now - shifted_since_ > Seconds{2}; }
  [[nodiscard]] Duration most() const { return most_; }

 private:
  /// A run of frames that are all too old.
  struct Excess {
    Time since;
    Duration first_lag;
    Duration least_lag;
  };

  Duration most_;
  Duration target_;
  Duration shift_{};
  Time shifted_since_;
  std::optional<Excess> excess_;
};

}  // namespace chorus
