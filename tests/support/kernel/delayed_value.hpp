#pragma once

#include <deque>

namespace chorus::test {

/// One setting of a camera, which acts some frames after it was written.
class DelayedValue {
 public:
  /// Call as each frame starts. With a delay of 1, `written` acts on that very frame.
  double latch(double written, int delay) {
    latched_.push_back(written);
    if (std::ssize(latched_) > delay) {
      latched_.pop_front();
    }
    return latched_.front();
  }

 private:
  std::deque<double> latched_;
};

}  // namespace chorus::test
