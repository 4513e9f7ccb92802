#include "group/src/policy/exposure_pool.hpp"

#include <algorithm>

namespace chorus {

ExposureGoal ExposurePool::update(std::span<const Observation* const> voters) {
  constexpr double fading = 0.99;
  constexpr double leaving = 0.15;
  constexpr double returning = 0.08;
  const auto root_level = [](const Observation& seen) {
    return 1 / std::sqrt(seen.proposal.exposure.brightness.count());
  };
  double before = 0;
  double now = 0;
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    if (voters[camera] != nullptr && members_[camera].trust > 0.5) {
      before += members_[camera].root_level;
      now += root_level(*voters[camera]);
    }
  }
  double root_levels = 0;
  double headrooms_ev = 0;
  double says = 0;
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    Member& member = members_[camera];
    member.root_level *= before > 0 ? now / before : 1;
    if (const Observation* seen = voters[camera]) {
      // One that returns needs some frames to find the light again.
      member.trust = before > 0 && member.say > 0 ? std::min(1.0, member.trust + returning) : 1;
      const double share = std::pow(member.trust, 4);
      const ExposureGoal& goal = seen->proposal.exposure;
      member.root_level = std::lerp(member.root_level, root_level(*seen), share);
      member.headroom_ev = std::lerp(member.headroom_ev, std::log2(goal.brightness / goal.capture), share);
      member.say = before > 0 ? std::min(1.0, member.say + returning) : 1;
    } else {
      member.trust = std::max(0.0, member.trust - leaving);
      member.say *= fading;
    }
    root_levels += member.say * member.root_level;
    headrooms_ev += member.say * member.headroom_ev;
    says += member.say;
  }
  const TotalExposure brightness{std::pow(says / root_levels, 2)};
  return {brightness, brightness * std::exp2(-headrooms_ev / says)};
}

std::vector<TotalExposure> spread_captures(const ExposureGoal& pooled, std::span<const Observation* const> own,
                                           double max_spread_ev) {
  std::vector<double> offsets_ev(own.size());
  double lowest = 0;
  double highest = 0;
  for (std::size_t camera = 0; camera < own.size(); ++camera) {
    if (const Observation* seen = own[camera]) {
      const ExposureGoal& goal = seen->proposal.exposure;
      // Beyond the group's brightness a sensor clips below white, so it goes there only if its highlights stay clear.
      const TotalExposure ceiling =
          std::clamp(TotalExposure{0.4 / seen->highlight}, pooled.brightness, 2 * pooled.brightness);
      const double offset = std::log2(std::min(goal.capture, ceiling) / pooled.capture);
      // A view darker than the group's is about to be shown dark, and cannot spare any signal for its highlights.
      offsets_ev[camera] = goal.brightness > pooled.brightness ? std::max(offset, 0.0) : offset;
      lowest = std::min(lowest, offsets_ev[camera]);
      highest = std::max(highest, offsets_ev[camera]);
    }
  }
  const double squeeze = highest - lowest > max_spread_ev ? max_spread_ev / (highest - lowest) : 1;
  std::vector<TotalExposure> captures;
  captures.reserve(own.size());
  for (const double offset : offsets_ev) {
    captures.push_back(pooled.capture * std::exp2(offset * squeeze));
  }
  return captures;
}

}  // namespace chorus
