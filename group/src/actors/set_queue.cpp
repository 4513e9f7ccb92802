#include "group/src/actors/set_queue.hpp"

#include <algorithm>
#include <system_error>
#include <utility>

#include <sys/eventfd.h>
#include <unistd.h>

#include "chorus/core/error.hpp"

namespace chorus {

SetQueue::SetQueue(bool always_readable)
    : always_readable_(always_readable), descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (descriptor_ < 0) {
    throw Error("an engine cannot get a descriptor: " + std::generic_category().message(errno));
  }
  update_descriptor();
}

SetQueue::~SetQueue() { ::close(descriptor_); }

void SetQueue::update_descriptor() {
  const bool readable = always_readable_ || !is_empty() || runs_ == 0;
  if (std::exchange(readable_, readable) != readable) {
    eventfd_t count = 1;
    readable ? eventfd_write(descriptor_, count) : eventfd_read(descriptor_, &count);
  }
}

void SetQueue::begin_run() {
  const std::scoped_lock lock(mutex_);
  ++runs_;
  update_descriptor();
}

void SetQueue::end_run() {
  const std::scoped_lock lock(mutex_);
  --runs_;
  update_descriptor();
}

void SetQueue::post(FrameSet set, std::string strict_failure) {
  constexpr std::size_t most_sets = 256;
  const auto has_no_pixels = [](const FrameSet& waiting) {
    return std::ranges::none_of(waiting.cameras, [](const CameraFrame& frame) { return frame.picture || frame.input; });
  };
  const std::scoped_lock lock(mutex_);
  // The buffer pools bound the sets with pixels. Of the others, the oldest makes room.
  if (sets_.size() >= most_sets) {
    if (const auto oldest = std::ranges::find_if(sets_, has_no_pixels); oldest != sets_.end()) {
      sets_.erase(oldest);
    }
  }
  sets_.push_back(std::move(set));
  if (strict_failure_.empty()) {
    strict_failure_ = std::move(strict_failure);
  }
  update_descriptor();
}

void SetQueue::fail(std::exception_ptr failure) {
  // A device may fail on every frame, and the first few failures say all there is to say.
  constexpr std::size_t most_failures = 16;
  const std::scoped_lock lock(mutex_);
  if (failures_.size() < most_failures) {
    failures_.push_back(std::move(failure));
  }
  update_descriptor();
}

std::optional<FrameSet> SetQueue::take() {
  const std::scoped_lock lock(mutex_);
  std::optional<FrameSet> set;
  std::exception_ptr failure;
  if (!failures_.empty()) {
    failure = failures_.front();
    failures_.pop_front();
  } else if (!sets_.empty()) {
    set = std::move(sets_.front());
    sets_.pop_front();
  } else if (!strict_failure_.empty()) {
    failure = std::make_exception_ptr(Error(std::exchange(strict_failure_, {})));
  }
  update_descriptor();
  if (failure) {
    std::rethrow_exception(failure);
  }
  return set;
}

bool SetQueue::ready() const {
  const std::scoped_lock lock(mutex_);
  return !is_empty() || runs_ == 0;
}

bool SetQueue::finished() const {
  const std::scoped_lock lock(mutex_);
  return is_empty() && runs_ == 0;
}

}  // namespace chorus
