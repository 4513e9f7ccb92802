#pragma once

#include <optional>
#include <span>
#include <vector>

#include "chorus/core/devices.hpp"
#include "hw/src/gstreamer/live_clock.hpp"

namespace chorus {

/// The time from one frame to the next. Neither lost frames, jitter nor bursts change it. Nothing for a single frame.
[[nodiscard]] std::optional<Seconds> measure_stream_period(std::span<const Time> times);

/// A stream's rate when its rig was loaded.
struct StreamRate {
  Seconds period{};
  Seconds camera_period{};        ///< What the camera is planned for. It takes no more frames than that.
  std::optional<Seconds> stated;  ///< In the caps.
  bool follows_stream = false;    ///< The camera takes every frame, and so keeps to the stream's own clock.
  /// It may do so even at the rate of the sets, where drift costs a frame. Stamps from a network wander too much.
  bool may_drift_through_sets = false;
  bool stamps_keep_time = true;
};

/// Finds a stream's rate from its first frames.
class RateProbe {
 public:
  struct Setup {
    Seconds camera_period{};  ///< From the rig.
    std::optional<Seconds> stated;
    /// It is not on the network, so the caps give the rate that it was set to. It falls below that only in dim light.
    bool is_device = false;
  };

  explicit RateProbe(const Setup& setup) : setup_(setup) {}

  void add(const StreamFrame& frame);
  [[nodiscard]] bool has_enough() const;
  /// Also sets the period in `info`, and adds one warning if the rate is not the rig's or not that of the caps.
  [[nodiscard]] StreamRate settle(SourceInfo& info) const;

 private:
  [[nodiscard]] bool confirms_caps() const;
  [[nodiscard]] StreamRate measured() const;

  Setup setup_;
  StreamClock clock_;
  std::vector<Time> timestamps_;
  std::vector<Time> arrivals_;
};

/// Follows the rate of a running stream.
class RateWatch {
 public:
  explicit RateWatch(const StreamRate& rate) : rate_(rate), period_(rate.period) {}

  void add(Time timestamp);
  /// The next frame does not continue the last.
  void interrupt();
  [[nodiscard]] Seconds period() const { return period_; }

 private:
  StreamRate rate_;
  Seconds period_;
  std::vector<Time> window_;
  std::optional<Seconds> last_measured_;
};

/// Whether the longer of two periods exceeds the shorter by less than `share` of it.
[[nodiscard]] constexpr bool periods_agree(Seconds a, Seconds b, double share) {
  return a < b * (1 + share) && b < a * (1 + share);
}

}  // namespace chorus
