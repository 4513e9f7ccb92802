#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <vector>

#include "chorus/group/rig.hpp"

namespace chorus {

/// One state of a group's settings.
struct Revision {
  std::int64_t number;
  Rig rig;
};

/// A group's newest settings, as callers and the rig's `[[change]]` tables change them.
/// `newest` and `update` are safe from any thread. The rest is for the one that drives the group.
class LiveSettings {
 public:
  struct Membership {
    std::size_t camera;
    bool joined;
  };

  explicit LiveSettings(Rig rig) : newest_{0, std::move(rig)} {}

  [[nodiscard]] Revision newest() const;
  /// Makes a revision from the newest rig. Throws `InputError`, and then nothing has changed.
  Revision update(const std::function<Rig(const Rig&)>& change);

  /// Applies the scheduled changes up to a set, each once. Throws `InputError` if a file that one names has gone bad.
  [[nodiscard]] std::optional<Revision> apply_scheduled(std::int64_t set);
  /// The cameras that are scheduled to leave or join up to a set, each once.
  [[nodiscard]] std::vector<Membership> take_scheduled_memberships(std::int64_t set);

 private:
  mutable std::mutex mutex_;
  Revision newest_;
  const Rig first_ = newest_.rig;
  // How far the schedule has been applied.
  std::size_t next_settings_ = 0;
  std::size_t next_membership_ = 0;
};

}  // namespace chorus
