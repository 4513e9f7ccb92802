#pragma once

#include <algorithm>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

#include "sync/internal/set_assembler.hpp"

namespace chorus {

/// In which set each recent revision took effect. Safe from any thread.
class RevisionHistory {
 public:
  /// `revision` is in force in `set`.
  void note(std::int64_t revision, SetIndex set) {
    constexpr std::size_t remembered = 256;
    const std::scoped_lock lock(mutex_);
    if (first_sets_.empty() || first_sets_.back().first < revision) {
      first_sets_.emplace_back(revision, set);
    }
    if (first_sets_.size() > remembered) {
      first_sets_.pop_front();
    }
  }

  /// The first set with that revision or a later one, if there has been one.
  [[nodiscard]] std::optional<SetIndex> first_set_of(std::int64_t revision) const {
    const std::scoped_lock lock(mutex_);
    const auto found = std::ranges::find_if(first_sets_, [&](const auto& entry) { return entry.first >= revision; });
    return found != first_sets_.end() ? std::optional(found->second) : std::nullopt;
  }

 private:
  mutable std::mutex mutex_;
  std::deque<std::pair<std::int64_t, SetIndex>> first_sets_;
};

}  // namespace chorus
