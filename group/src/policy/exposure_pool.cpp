#include "group/src/policy/exposure_pool.hpp"

#include <algorithm>

namespace chorus {

ExposureGoal ExposurePool::update(std::span<const Observation* const> voters) {
  constexpr double fading = 0.99;
  constexpr double returning = 0.1;
  const auto root_level = [](const Observation& seen) {
    return 1 / std::sqrt(seen.proposal.exposure.brightness.count());
  };
  double before = 0;
  double now = 0;
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    if (voters[camera] != nullptr) {
      before += members_[camera].say * members_[camera].root_level;
      now += members_[camera].say * root_level(*voters[camera]);
    }
  }
  Member sum;
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    Member& member = members_[camera];
    if (const Observation* seen = voters[camera]) {
      const ExposureGoal& goal = seen->proposal.exposure;
      member = {root_level(*seen), std::log2(goal.brightness / goal.capture),
                before > 0 ? std::min(1.0, member.say + returning) : 1};
    } else {
      member.root_level *= before > 0 ? now / before : 1;
      member.say *= fading;
    }
    sum = {sum.root_level + member.say * member.root_level, sum.headroom_ev + member.say * member.headroom_ev,
           sum.say + member.say};
  }
  const TotalExposure brightness{std::pow(sum.say / sum.root_level, 2)};
  return {brightness, brightness * std::exp2(-sum.headroom_ev / sum.say)};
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
