#pragma once

#include <array>
#include <cstdint>
#include <deque>

#include "chorus/core/sensor.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Counts a sensor's frames, lost ones included. Unlike a driver's sequence number, it never wraps or repeats.
using FrameIndex = std::int64_t;

[[nodiscard]] int longest_delay(const ControlDelays& delays);

/// Writes each register just early enough that all land on one frame, and remembers what every frame really had.
///
/// After each frame, call `begin_frame`, write `next_write` to the sensor, and pass its answer to `written`.
class DelayedControls {
 public:
  DelayedControls(ControlDelays delays, Registers initial);

  /// Asks for time and gain from `frame` on, or from the first frame that can still have both. Returns that frame.
  FrameIndex request(const Registers& registers, FrameIndex frame);

  /// Returns the registers in force for the frame. Frames may be skipped, but not go back.
  Registers begin_frame(FrameIndex frame);
  /// `extra_lines` lengthens just the one frame that this write reaches.
  [[nodiscard]] Registers next_write(int extra_lines = 0) const;
  /// Before the first frame, it says what the stream begins with.
  void written(const Registers& held);

  /// Goes by other delays from now on, also for the writes that are under way.
  void set_delays(const ControlDelays& delays) { delays_ = delays; }

  /// The length of a frame between the current one and the last that a write has reached.
  [[nodiscard]] int frame_lines(FrameIndex frame) const { return held_after(frame - delays_.frame_length).frame_lines; }
  /// What the sensor held after the current frame, or one of the 15 before it.
  [[nodiscard]] const Registers& held_after(FrameIndex frame) const { return held_[slot(frame)]; }
  /// The newest request.
  [[nodiscard]] const Registers& latest() const { return plan_.back().registers; }

 private:
  struct Request {
    FrameIndex frame;
    Registers registers;
  };
  static constexpr FrameIndex history = 16;

  [[nodiscard]] static std::size_t slot(FrameIndex frame) {
    return static_cast<std::size_t>((frame + 2 * history) % history);
  }
  [[nodiscard]] const Registers& planned(FrameIndex frame) const;

  ControlDelays delays_;
  std::deque<Request> plan_;
  std::array<Registers, history> held_;
  FrameIndex current_ = -1;
};

}  // namespace chorus
#pragma GCC visibility pop
