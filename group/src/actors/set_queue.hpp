#pragma once

#include <deque>
#include <exception>
#include <mutex>
#include <optional>
#include <string>

#include "chorus/core/frame_set.hpp"

namespace chorus {

/// The sets and failures of all groups, waiting for the consumer. Safe from any thread, and it never makes a group
/// wait.
class SetQueue {
 public:
  /// With `always_readable`, the descriptor never lets a poll wait. Throws `Error` if the system has none left.
  explicit SetQueue(bool always_readable);
  ~SetQueue();
  SetQueue(const SetQueue&) = delete;
  SetQueue& operator=(const SetQueue&) = delete;

  /// A group has started, or has posted its last set.
  void begin_run();
  void end_run();

  /// `strict_failure` is thrown once all waiting sets have been taken, unless it is empty.
  void post(FrameSet set, std::string strict_failure);
  /// The failure is thrown by the next `take`.
  void fail(std::exception_ptr failure);

  /// Throws each failure once.
  [[nodiscard]] std::optional<FrameSet> take();
  /// Whether `take` would return a set or throw, or all is finished.
  [[nodiscard]] bool ready() const;
  [[nodiscard]] bool finished() const;
  /// Readable while `ready`.
  [[nodiscard]] int descriptor() const { return descriptor_; }

 private:
  [[nodiscard]] bool is_empty() const { return sets_.empty() && failures_.empty() && strict_failure_.empty(); }
  void update_descriptor();

  bool always_readable_;
  int descriptor_;
  mutable std::mutex mutex_;
  bool readable_ = false;
  std::deque<FrameSet> sets_;
  std::deque<std::exception_ptr> failures_;
  std::string strict_failure_;
  int runs_ = 0;
};

}  // namespace chorus
