#pragma once

#include <deque>
#include <mutex>

#include "chorus/group/frame_set.hpp"

namespace chorus {

/// The sets of all groups, waiting for the consumer. Safe from any thread, and it never makes a group wait.
class SetQueue {
 public:
  /// A group has started, or has posted its last set.
  void begin_run();
  void end_run();

  /// `failure` is thrown once the set has been taken.
  void post(FrameSet set, std::string failure);

  /// Throws `Error`.
  [[nodiscard]] std::optional<FrameSet> take();
  /// Whether `take` would return a set or throw.
  [[nodiscard]] bool ready() const;
  [[nodiscard]] bool finished() const;

 private:
  mutable std::mutex mutex_;
  std::deque<FrameSet> sets_;
  std::string failure_;
  int runs_ = 0;
};

}  // namespace chorus
