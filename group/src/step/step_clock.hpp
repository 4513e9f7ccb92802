#pragma once

#include <optional>
#include <span>
#include <vector>

#include "chorus/group/stepper.hpp"
#include "group/src/loop/camera_loop.hpp"

namespace chorus {

/// The `Stepper`'s time. It takes the frames' timestamps where they are given, and otherwise counts frame periods.
class StepClock {
 public:
  explicit StepClock(std::span<const RigCamera> cameras);

  /// Whether a camera's next frame cannot wait beyond the coming step.
  [[nodiscard]] bool is_due(std::size_t camera) const;

  /// Fills in what the caller has left out. `frame_length` is that of the camera's last frame.
  [[nodiscard]] FrameMetadata metadata(std::size_t camera, const CameraInput& input, Seconds frame_length) const;
  void arrived(std::size_t camera, const FrameMetadata& metadata, const CapturedFrame& frame, bool has_timestamp);
  void absent(std::size_t camera);
  void restart(std::size_t camera);
  /// Once all cameras of a step have been entered: moves on to that step.
  void tick();

  [[nodiscard]] Time now() const { return now_; }
  /// From step to step.
  [[nodiscard]] Seconds period() const { return period_; }
  /// The frames that a camera has missed since its last.
  [[nodiscard]] int missed(std::size_t camera) const { return streams_[camera].missed; }
  /// A time of the steps, on the clock of a camera's frames.
  [[nodiscard]] Time on_clock_of(std::size_t camera, Time time) const { return time + streams_[camera].offset; }

 private:
  struct Stream {
    Seconds period{};
    std::optional<FrameMetadata> last;
    int missed = 0;
    Seconds since_due = Seconds::max();
    Duration offset{};
    std::optional<Time> frame_time;  ///< If a frame has arrived in the coming step.
    bool has_timestamp = false;
  };

  [[nodiscard]] Time expected() const { return begun_ ? now_ + to_duration(period_) : now_; }

  std::vector<Stream> streams_;
  bool begun_ = false;
  Time now_;
  Seconds period_;
};

}  // namespace chorus
