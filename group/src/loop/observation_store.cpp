#include "group/src/loop/observation_store.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace chorus {
namespace {

// An overloaded ISP may shed all of a camera's frames, and the scene does not wait for it.
constexpr Seconds longest_hold_while_shed{2};

bool is_held(const CameraResult& result, Seconds age) {
  return result.joined && (result.loss == Loss::not_due || result.loss == Loss::clock_drift ||
                           (result.loss == Loss::shed && age < longest_hold_while_shed));
}

// In a darkened frame, what has clipped is flat, and at another level in each camera. If the camera has not recognised
// the step, it is even drawn to white. Over much of a view, that is a worse fault than a flash in all cameras alike.
bool clips_too_much_to_darken(const Observation& observation) {
  constexpr double most_share_in_a_known_step = 0.5;
  constexpr double most_share_otherwise = 0.15;
  return observation.metering.clipped >
         (observation.light_step_ev > 0 ? most_share_in_a_known_step : most_share_otherwise);
}

// Makes a proposal what its camera would propose in `light` times as much light.
void follow_light(Observation& observation, double light) {
  const AeSettings& ae = observation.settings->ae;
  if (!hides_light_steps(ae, light > 1)) {
    return;
  }
  const ExposureLimits& limits = observation.limits;
  ExposureGoal& goal = observation.proposal.exposure;
  goal.brightness = std::clamp(goal.brightness / light, limits.least, limits.brightest);
  goal.capture = std::clamp(goal.capture / light, limits.least, limits.most);
  observation.highlight *= light;
}

}  // namespace

void ObservationStore::update(SetIndex set, Time time, std::vector<CameraResult>& results) {
  for (std::size_t camera = 0; camera < entries_.size(); ++camera) {
    Entry& entry = entries_[camera];
    CameraResult& result = results[camera];
    if (result.observation) {
      entry = {std::move(result.observation), false, set, time};
    } else if (entry.observation && is_held(result, time - entry.time)) {
      entry.held = true;
    } else {
      entry = {};
    }
  }
}

void ObservationStore::spread_light_step() {
  double least_ev = std::numeric_limits<double>::infinity();
  double most_ev = -least_ev;
  for (const Entry& entry : entries_) {
    if (entry.observation && !entry.held && entry.observation->raw) {
      least_ev = std::min(least_ev, entry.observation->light_step_ev);
      most_ev = std::max(most_ev, entry.observation->light_step_ev);
    }
  }
  // The step that all of them saw at least.
  const double common_ev = least_ev <= most_ev ? std::clamp(0.0, least_ev, most_ev) : 0;
  if (common_ev == 0) {
    return;
  }
  const double light = std::exp2(common_ev);
  for (Entry& entry : entries_) {
    if (entry.observation && entry.held && entry.observation->raw) {
      follow_light(*entry.observation, light);
    }
  }
}

double ObservationStore::light_step_ev(std::size_t camera) const {
  const Entry& entry = entries_[camera];
  return entry.observation && !entry.held ? entry.observation->light_step_ev : 0;
}

bool ObservationStore::all_can_hide_brighter_light() const {
  bool brighter = false;
  for (const Entry& entry : entries_) {
    if (entry.observation && !entry.held) {
      if (clips_too_much_to_darken(*entry.observation)) {
        return false;
      }
      brighter = brighter || entry.observation->light_step_ev > 0;
    }
  }
  return brighter;
}

bool ObservationStore::any_fresh() const {
  return std::ranges::any_of(entries_, [](const Entry& entry) { return entry.observation && !entry.held; });
}

bool ObservationStore::any_present() const {
  return std::ranges::any_of(entries_, [](const Entry& entry) { return entry.observation.has_value(); });
}

bool ObservationStore::holds_any_before(SetIndex set) const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) { return entry.held && entry.set < set; });
}

SetObservations ObservationStore::observations(Seconds elapsed) const {
  SetObservations set{.elapsed = elapsed};
  set.latest.reserve(entries_.size());
  for (const Entry& entry : entries_) {
    set.latest.push_back(entry.observation ? &*entry.observation : nullptr);
    set.held.push_back(entry.held);
  }
  return set;
}

}  // namespace chorus
