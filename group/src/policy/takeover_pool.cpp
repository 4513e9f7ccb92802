#include "group/src/policy/takeover_pool.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {

void TakeoverPool::take_wishes(const SetObservations& set) {
  // A lost frame or a replug must not move the others.
  constexpr Seconds longest_absence{3};
  members_.resize(set.latest.size());
  for (std::size_t camera = 0; camera < members_.size(); ++camera) {
    Member& member = members_[camera];
    if (is_present(set.latest[camera])) {
      member.wish = set.latest[camera]->proposal.takeover.value_or(TakeoverGoal{});
      member.missing_for = {};
    } else if ((member.missing_for += set.elapsed) > longest_absence) {
      member.wish = {};
    }
  }
}

// As with raw cameras, the mean is that of the roots of the levels, which leans towards the brightest views.
TakeoverGoal TakeoverPool::common_wish(const RigSpec& rig) const {
  const bool led = rig.mode == GroupMode::follow && members_[rig.leader].wish.exposure_ev;
  TakeoverGoal common;
  double root_levels = 0;
  double mireds = 0;
  int exposures = 0;
  int whites = 0;
  for (std::size_t camera = 0; camera < members_.size(); ++camera) {
    const TakeoverGoal& wish = members_[camera].wish;
    common.lag = std::max(common.lag, wish.lag);
    if (!led || camera == rig.leader) {
      root_levels += wish.exposure_ev ? std::exp2(-*wish.exposure_ev / 2) : 0;
      exposures += wish.exposure_ev ? 1 : 0;
      mireds += wish.mired.value_or(0);
      whites += wish.mired ? 1 : 0;
    }
  }
  common.exposure_ev = exposures > 0 ? std::optional(-2 * std::log2(root_levels / exposures)) : std::nullopt;
  common.mired = whites > 0 ? std::optional(mireds / whites) : std::nullopt;
  return common;
}

void TakeoverPool::decide(const RigSpec& rig, const SetObservations& set, std::span<Decision> decisions) {
  // Slower than for raw cameras, since the response is known less well.
  constexpr Seconds exposure_time_constant{0.2};
  constexpr Seconds white_time_constant{0.5};
  constexpr double tolerance_ev = 0.1;
  constexpr double tolerance_mired = 5;
  if (rig.mode == GroupMode::independent || std::ranges::none_of(rig.cameras, can_be_taken_over)) {
    *this = {};
    std::ranges::for_each(decisions, [](Decision& decision) { decision.takeover.reset(); });
    return;
  }
  take_wishes(set);
  const TakeoverGoal wish = common_wish(rig);
  const double share = smoothing_share(set.elapsed, exposure_time_constant);
  if (wish.exposure_ev) {
    exposure_ev_.step(*wish.exposure_ev, share, tolerance_ev);
  }
  if (wish.mired) {
    mired_.step(*wish.mired, smoothing_share(set.elapsed, white_time_constant), tolerance_mired);
  }

  // In a stitched group each camera leans towards its own view, and the matching takes up the difference.
  const auto offset_of = [&](const Member& member) {
    return member.wish.exposure_ev && wish.exposure_ev ? *member.wish.exposure_ev - *wish.exposure_ev : 0;
  };
  const auto [lowest, highest] = std::ranges::minmax_element(members_, {}, offset_of);
  const double spread_ev = offset_of(*highest) - offset_of(*lowest);
  const double allowed_ev = rig.mode == GroupMode::stitch ? rig.stitch.max_spread_ev : 0;
  const double scale = spread_ev > allowed_ev ? allowed_ev / spread_ev : 1;
  for (std::size_t camera = 0; camera < members_.size(); ++camera) {
    Member& member = members_[camera];
    const double offset_ev = member.offset_ev.step(scale * offset_of(member), share, allowed_ev > 0 ? tolerance_ev : 0);
    TakeoverGoal goal{exposure_ev_.value(), mired_.value(), wish.lag};
    if (goal.exposure_ev) {
      *goal.exposure_ev += offset_ev;
    }
    decisions[camera].takeover = goal;
  }
}

}  // namespace chorus
