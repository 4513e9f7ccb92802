#include "sync/internal/delayed_controls.hpp"

#include <algorithm>

#include "core/internal/sensor/registers.hpp"

namespace chorus {

int longest_delay(const ControlDelays& delays) { return std::max({delays.exposure, delays.gain, delays.frame_length}); }

DelayedControls::DelayedControls(ControlDelays delays, Registers initial) : delays_(delays), plan_{{0, initial}} {
  held_.fill(initial);
}

FrameIndex DelayedControls::request(const Registers& registers, FrameIndex frame) {
  const int delay =
      registers.frame_lines == latest().frame_lines ? std::max(delays_.exposure, delays_.gain) : longest_delay(delays_);
  frame = std::max({frame, current_ + 1 + delay, plan_.back().frame});
  // While a camera is silent, requests keep coming; only the last of those that wait matters.
  if (plan_.back().frame == frame || plan_.size() >= history) {
    plan_.pop_back();
  }
  plan_.push_back({frame, registers});
  return frame;
}

Registers DelayedControls::begin_frame(FrameIndex frame) {
  // The sensor kept its registers during frames that never arrived.
  const Registers held = held_after(current_);
  for (FrameIndex skipped = std::max(current_ + 1, frame - history); skipped <= frame; ++skipped) {
    held_[slot(skipped)] = held;
  }
  // The writes that were due during those frames are late. Their requests move to the first frame that all registers
  // can still reach, so that time and gain land together.
  if (frame > current_ + 1) {
    const int delay = longest_delay(delays_);
    for (Request& request : plan_) {
      if (const bool unwritten = request.frame > current_ + delay; unwritten) {
        request.frame = std::max(request.frame, frame + delay);
      }
    }
  }
  current_ = frame;
  while (plan_.size() > 1 && plan_[1].frame <= frame) {
    plan_.pop_front();
  }
  Registers in_force{.frame_lines = frame_lines(frame)};
  take_shutter(held_after(frame - delays_.exposure), in_force);
  take_gain(held_after(frame - delays_.gain), in_force);
  return in_force;
}

const Registers& DelayedControls::planned(FrameIndex frame) const {
  const auto due = std::find_if(plan_.rbegin(), plan_.rend(), [&](const Request& r) { return r.frame <= frame; });
  return due != plan_.rend() ? due->registers : plan_.front().registers;
}

Registers DelayedControls::next_write(int extra_lines) const {
  Registers write{.frame_lines = planned(current_ + delays_.frame_length).frame_lines + extra_lines};
  take_shutter(planned(current_ + delays_.exposure), write);
  take_gain(planned(current_ + delays_.gain), write);
  return write;
}

void DelayedControls::written(const Registers& held) {
  if (current_ < 0) {
    held_.fill(held);
  }
  held_[slot(current_)] = held;
}

}  // namespace chorus
