#pragma once

#include <deque>
#include <mutex>
#include <optional>

#include "chorus/group/rig.hpp"
#include "core/internal/context/decision.hpp"
#include "sync/internal/set_assembler.hpp"

namespace chorus {

struct Revision {
  std::int64_t number;
  Rig rig;
};

/// Takes new settings through a running group, so that they show whole, in one set.
///
/// First the cameras observe a set under them. What is decided from that set takes some frames to reach the sensors,
/// and until it does, sets are rendered as before. One revision is under way at a time; of those that wait, the newest
/// stands for all. Only `first_set_of` is safe beside the other calls.
class Revisions {
 public:
  explicit Revisions(Revision first)
      : observed_(std::move(first)), in_force_(observed_.number), landed_{{in_force_, 0}} {}

  void offer(Revision revision) { waiting_ = std::move(revision); }

  /// Call as a set opens. Replaces the latest decisions while those must not show yet.
  void open(SetIndex set, std::vector<Decision>& decisions);
  /// Whether the set that closes is the first to be decided by `rig`. If so, call `land`.
  [[nodiscard]] bool takes_over(SetIndex set) const { return observed_from_ && set >= *observed_from_ && !lands_; }
  void land(SetIndex set, std::vector<Decision> until_then);
  /// Puts all in force, as a run begins.
  void settle();

  [[nodiscard]] const Rig& rig() const { return observed_.rig; }
  [[nodiscard]] bool under_way() const { return observed_from_.has_value(); }
  [[nodiscard]] std::int64_t in_force() const { return in_force_; }
  [[nodiscard]] std::optional<SetIndex> first_set_of(std::int64_t revision) const;

 private:
  void put_in_force(SetIndex set);

  Revision observed_;
  std::optional<Revision> waiting_;
  std::optional<SetIndex> observed_from_;
  std::optional<SetIndex> lands_;
  std::vector<Decision> held_;
  std::int64_t in_force_;
  mutable std::mutex mutex_;
  std::deque<std::pair<std::int64_t, SetIndex>> landed_;
};

}  // namespace chorus
