#pragma once

#include <mutex>
#include <utility>

#include "chorus/group/group.hpp"

namespace chorus {

/// Accounts for every frame of a group. A frame is counted once its fate is known, so the counts always add up.
class FrameCounter {
 public:
  explicit FrameCounter(std::size_t cameras) : silent_(cameras) { status_.cameras.resize(cameras); }

  /// Counts frames that are in no set.
  void drop(std::size_t camera, Loss loss, int frames = 1);
  /// Counts a set's frames, and adds notices to it for cameras that fall silent or come back.
  void count(FrameSet& set);
  /// The first loss since the last call.
  [[nodiscard]] std::optional<std::pair<std::size_t, Loss>> take_first_loss() {
    return std::exchange(first_loss_, std::nullopt);
  }

  /// Measures the real time from `since` until the last copy of the result is let go, on any thread.
  [[nodiscard]] std::shared_ptr<void> time_controls(Time since);

  [[nodiscard]] GroupStatus status() const;

 private:
  struct Delays {
    std::mutex mutex;
    std::vector<Duration> recent;
    std::size_t count = 0;
  };

  GroupStatus status_;
  std::vector<bool> silent_;
  std::optional<std::pair<std::size_t, Loss>> first_loss_;
  std::shared_ptr<Delays> delays_ = std::make_shared<Delays>();
};

}  // namespace chorus
