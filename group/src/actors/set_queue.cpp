#include "group/src/actors/set_queue.hpp"

#include <algorithm>
#include <utility>

#include "chorus/core/error.hpp"

namespace chorus {

void SetQueue::begin_run() {
  const std::scoped_lock lock(mutex_);
  ++runs_;
}

void SetQueue::end_run() {
  const std::scoped_lock lock(mutex_);
  --runs_;
}

void SetQueue::post(FrameSet set, std::string failure) {
  constexpr std::size_t most_sets = 256;
  const auto has_no_picture = [](const FrameSet& waiting) {
    return std::ranges::all_of(waiting.cameras, [](const CameraFrame& frame) { return frame.loss.has_value(); });
  };
  const std::scoped_lock lock(mutex_);
  // The pools bound the sets with pictures. Of the others, the oldest makes room.
  if (sets_.size() >= most_sets) {
    if (const auto oldest = std::ranges::find_if(sets_, has_no_picture); oldest != sets_.end()) {
      sets_.erase(oldest);
    }
  }
  sets_.push_back(std::move(set));
  if (failure_.empty()) {
    failure_ = std::move(failure);
  }
}

std::optional<FrameSet> SetQueue::take() {
  const std::scoped_lock lock(mutex_);
  if (sets_.empty() && !failure_.empty()) {
    throw Error(std::exchange(failure_, {}));
  }
  if (sets_.empty()) {
    return std::nullopt;
  }
  FrameSet set = std::move(sets_.front());
  sets_.pop_front();
  return set;
}

bool SetQueue::ready() const {
  const std::scoped_lock lock(mutex_);
  return !sets_.empty() || !failure_.empty();
}

bool SetQueue::finished() const {
  const std::scoped_lock lock(mutex_);
  return runs_ == 0 && sets_.empty() && failure_.empty();
}

}  // namespace chorus
