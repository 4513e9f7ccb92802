#pragma once

#include <optional>
#include <vector>

#include "core/internal/context/decision.hpp"
#include "group/src/rig/live_settings.hpp"
#include "sync/internal/set_assembler.hpp"

namespace chorus {

/// Takes new settings through a running group, so that they show whole, in one set. A revision has three stages:
///
/// 1. The cameras measure their frames under it.
/// 2. Once all have, the group decides by it, and the sensors are told. Sets are still rendered as before.
/// 3. From the first set that all sensors have exposed for it, it is in force.
///
/// One revision is under way at a time. Of those that wait, the newest stands for all.
class Revisions {
 public:
  explicit Revisions(Revision first) : measured_(std::move(first)), number_(measured_.number) {}

  void offer(Revision revision);
  /// Puts the newest in force at once, as a run begins.
  void settle();

  /// Call as a set opens. Begins stage 3 if it is due, and then stage 1 of a waiting revision, unless another is under
  /// way.
  void open(SetIndex set);
  /// The first set that is measured under a revision in stage 1.
  [[nodiscard]] std::optional<SetIndex> measuring_since() const {
    return awaits_effect_ ? std::nullopt : measured_from_;
  }
  /// Begins stage 2. Sets before `set` are rendered with `until_then`.
  void take_effect_in(SetIndex set, std::vector<Decision> until_then);
  /// The decisions to render a set with: `latest`, unless those must not show yet.
  [[nodiscard]] const std::vector<Decision>& decisions_for(SetIndex set, const std::vector<Decision>& latest) const {
    return set < takes_effect_ ? earlier_decisions_ : latest;
  }
  /// The revision that those were made by.
  [[nodiscard]] std::int64_t number_for(SetIndex set) const { return set < takes_effect_ ? earlier_number_ : number_; }

  /// The rig that frames are measured under.
  [[nodiscard]] const Rig& rig() const { return measured_.rig; }
  [[nodiscard]] bool under_way() const { return measured_from_.has_value(); }

 private:
  Revision measured_;
  std::optional<Revision> waiting_;
  std::optional<SetIndex> measured_from_;
  bool awaits_effect_ = false;  ///< Stage 2 has begun.

  // A set can be rendered after a later one has opened, so these outlast stage 2.
  std::int64_t number_;  ///< Of the revision that the group decides by.
  SetIndex takes_effect_ = 0;
  std::int64_t earlier_number_ = 0;
  std::vector<Decision> earlier_decisions_;
};

}  // namespace chorus
