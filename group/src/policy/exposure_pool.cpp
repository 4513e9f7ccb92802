#include "group/src/policy/exposure_pool.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/base/smoothing.hpp"

namespace chorus {
namespace {

// A missing camera's weight fades too slowly for the change of brightness to be noticed.
constexpr Seconds weight_time_constant{3.32};
// A camera's metering is stale after a few lost frames, and needs about twice as long to find the light again.
constexpr Seconds time_to_lose_trust{0.222};
constexpr Seconds time_to_regain_trust{0.417};
constexpr double least_trust = 0.5;

double root_level_of(const Observation& observation) {
  return 1 / std::sqrt(observation.proposal.exposure.brightness.count());
}

// How far from the pooled capture a camera would like to be.
double wanted_offset_ev(const ExposureGoal& pooled, const Observation& observation) {
  // Exposed beyond the group's brightness, a sensor clips below white. So it goes there only by one stop, and only
  // while its highlights stay under this share of full scale.
  constexpr double safe_highlight_signal = 0.4;
  const ExposureGoal& own = observation.proposal.exposure;
  const TotalExposure ceiling = std::clamp(TotalExposure{safe_highlight_signal / observation.highlight},
                                           pooled.brightness, 2 * pooled.brightness);
  const double offset_ev = std::log2(std::min(own.capture, ceiling) / pooled.capture);
  // A view darker than the group's is about to be shown dark, and cannot spare any signal for its highlights.
  return own.brightness > pooled.brightness ? std::max(offset_ev, 0.0) : offset_ev;
}

}  // namespace

std::optional<double> ExposurePool::common_change(Observations voters) const {
  double before = 0;
  double now = 0;
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    if (is_present(voters[camera]) && members_[camera].trust > least_trust) {
      before += members_[camera].root_level;
      now += root_level_of(*voters[camera]);
    }
  }
  return before > 0 ? std::optional(now / before) : std::nullopt;
}

ExposureGoal ExposurePool::update(Observations voters, Seconds elapsed) {
  const std::optional<double> change = common_change(voters);
  const double regained = elapsed / time_to_regain_trust;
  double root_levels = 0;
  double headrooms_ev = 0;
  double weights = 0;
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    Member& member = members_[camera];
    member.root_level *= change.value_or(1);
    if (const Observation* observation = voters[camera]) {
      const bool returning = change && member.weight > 0;
      member.trust = returning ? std::min(1.0, member.trust + regained) : 1;
      // Its first frames are the least reliable, so their share starts flat.
      const double share = std::pow(member.trust, 4);
      const ExposureGoal& own = observation->proposal.exposure;
      member.root_level = std::lerp(member.root_level, root_level_of(*observation), share);
      member.headroom_ev = std::lerp(member.headroom_ev, std::log2(own.brightness / own.capture), share);
      member.weight = change ? std::min(1.0, member.weight + regained) : 1;
    } else {
      member.trust = std::max(0.0, member.trust - elapsed / time_to_lose_trust);
      member.weight *= 1 - smoothing_share(elapsed, weight_time_constant);
    }
    root_levels += member.weight * member.root_level;
    headrooms_ev += member.weight * member.headroom_ev;
    weights += member.weight;
  }
  const TotalExposure brightness{std::pow(weights / root_levels, 2)};
  return {brightness, brightness * std::exp2(-headrooms_ev / weights)};
}

std::vector<TotalExposure> spread_captures(const ExposureGoal& pooled, Observations cameras, double max_spread_ev) {
  std::vector<double> offsets_ev(cameras.size());
  double lowest = 0;
  double highest = 0;
  for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
    offsets_ev[camera] = is_present(cameras[camera]) ? wanted_offset_ev(pooled, *cameras[camera]) : 0;
    lowest = std::min(lowest, offsets_ev[camera]);
    highest = std::max(highest, offsets_ev[camera]);
  }
  const double scale = highest - lowest > max_spread_ev ? max_spread_ev / (highest - lowest) : 1;
  std::vector<TotalExposure> captures;
  captures.reserve(cameras.size());
  for (const double offset_ev : offsets_ev) {
    captures.push_back(pooled.capture * std::exp2(offset_ev * scale));
  }
  return captures;
}

}  // namespace chorus
