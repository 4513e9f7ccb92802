#pragma once

#include "core/internal/base/deadband_filter.hpp"
#include "group/internal/rig_spec.hpp"
#include "group/src/policy/observations.hpp"

namespace chorus {

/// Decides exposure and white balance for the processed cameras that a group takes over. They share no scale with raw
/// cameras, so they are decided among themselves.
class TakeoverPool {
 public:
  /// Sets `Decision::takeover` of every camera, by the rig's mode.
  void decide(const RigSpec& rig, const SetObservations& set, std::span<Decision> decisions);

 private:
  struct Member {
    TakeoverGoal wish;
    Seconds missing_for{};
    DeadbandFilter offset_ev;
  };

  void take_wishes(const SetObservations& set);
  [[nodiscard]] TakeoverGoal common_wish(const RigSpec& rig) const;

  std::vector<Member> members_;
  DeadbandFilter exposure_ev_;
  DeadbandFilter mired_;
};

}  // namespace chorus
