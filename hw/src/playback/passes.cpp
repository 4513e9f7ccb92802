#include "hw/src/playback/passes.hpp"

#include <algorithm>

namespace chorus {

std::int64_t Passes::enter(const void* player) {
  const std::scoped_lock lock(mutex_);
  ends_[player].reset();
  return first_set_;
}

void Passes::leave(const void* player) {
  const std::scoped_lock lock(mutex_);
  ends_.erase(player);
}

void Passes::finish(const void* player, std::int64_t end) {
  const std::scoped_lock lock(mutex_);
  // On the real clock a player may lag, and still be finishing the pass before.
  ends_[player] = end > first_set_ ? std::optional(end) : std::nullopt;
}

std::int64_t Passes::first_set_by(std::int64_t set) {
  const std::scoped_lock lock(mutex_);
  if (std::ranges::all_of(ends_, [&](const auto& entry) { return entry.second && *entry.second <= set; })) {
    first_set_ = set;
    for (auto& entry : ends_) {
      entry.second.reset();
    }
  }
  return first_set_;
}

}  // namespace chorus
