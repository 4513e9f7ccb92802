#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>

#include "chorus/core/values.hpp"

namespace chorus {

/// Lets the players of one run start their footage again in the same set, once all have ended. Safe from any thread.
class Passes {
 public:
  explicit Passes(Time epoch) : epoch_(epoch) {}

  /// The time of set 0 for all players, also those that join later.
  [[nodiscard]] Time epoch() const { return epoch_; }

  /// Returns the set in which the present pass began.
  [[nodiscard]] std::int64_t enter(const void* player);
  void leave(const void* player);
  /// The player has no frame from that set on.
  void finish(const void* player, std::int64_t end);
  /// For a player that has finished, and has come to `set`: where the newest pass begins.
  [[nodiscard]] std::int64_t first_set_by(std::int64_t set);

 private:
  Time epoch_;
  std::mutex mutex_;
  std::map<const void*, std::optional<std::int64_t>> ends_;
  std::int64_t first_set_ = 0;
};

}  // namespace chorus
