#pragma once

#include <optional>
#include <vector>

#include "chorus/core/frame_set.hpp"
#include "hw/src/gstreamer/live_rate.hpp"

namespace chorus {

/// Puts a stream's frames into a steady series of slots, whatever their rate and however they arrive.
///
/// Each slot gets one frame, or is reported as empty within the camera's deadline. Frames that no slot needs are
/// skipped. So nothing that the stream does can move the sets or hold them up.
class StreamPacer {
 public:
  StreamPacer(SensorHost& host, const StreamStart& start, const StreamRate& rate);

  void add(Frame frame, Time arrival);
  void set_stream_period(Seconds period);
  /// No frame will come until the stream has been started again.
  void lose_stream();

  /// Does what is due by now.
  void advance();
  /// When `advance` is due again.
  [[nodiscard]] Time next_step() const;

 private:
  struct Candidate {
    Frame frame;
    Time time;  ///< By which it is paired.
    Time arrival;
  };

  void place_held();
  void place(Candidate candidate);
  void learn_timing(Duration interval, Duration lag);
  void follow(Seconds offset);
  void skip_slot(Loss reason);

  [[nodiscard]] Time next_slot() const { return origin_ + to_duration(period_ * static_cast<double>(slots_)); }
  [[nodiscard]] Loss reason_for_empty_slot() const;
  [[nodiscard]] Time slot_deadline() const;

  SensorHost& host_;
  Seconds set_period_;
  Duration deadline_;
  bool paces_sets_;
  Seconds period_;  ///< Of the slots.
  Seconds stream_period_;
  bool follows_stream_;
  LagLimit lag_limit_;
  bool reported_lag_ = false;

  Time origin_;
  std::int64_t slots_ = 0;
  bool begun_ = false;
  bool lost_ = false;
  bool last_was_not_due_ = false;
  std::vector<Candidate> held_;  ///< What may be the start of a burst.

  Time last_time_;  ///< Of the newest frame, even if that was skipped.
  Duration lag_{};  ///< From a frame's time to its arrival, at its recent worst.
  Seconds jitter_{};
  std::optional<Seconds> phase_;  ///< From a slot to its frame, as it is to be kept.
  Seconds drift_{};               ///< From that phase, smoothed.
};

}  // namespace chorus
