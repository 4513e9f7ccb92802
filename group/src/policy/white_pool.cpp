#include "group/src/policy/white_pool.hpp"

#include <algorithm>
#include <utility>

namespace chorus {
namespace {

// Of the cameras that know their light level.
std::optional<double> mean_lux(Observations voters) {
  double sum = 0;
  int count = 0;
  for (const Observation* observation : voters) {
    if (is_present(observation) && observation->level_known) {
      sum += observation->metering.lux();
      ++count;
    }
  }
  return count > 0 ? std::optional(sum / count) : std::nullopt;
}

}  // namespace

void WhitePool::configure(const RigSpec& rig) {
  settings_ = rig.white;
  // A frame gives at most 32×32 colours, and a running group should not allocate this much.
  constexpr std::size_t most_per_camera = 1024;
  colours_.reserve(rig.cameras.size() * most_per_camera);
  sources_.clear();
  given_.clear();
  sees_colour_.clear();
  for (const RigCamera& camera : rig.cameras) {
    const ControlSettings& control = *camera.control;
    sees_colour_.push_back(sees_raw_colour(camera));
    const bool manual = sees_raw_colour(camera) && control.awb.mode == ControlMode::manual;
    given_.push_back(manual ? std::optional(manual_white(control.awb, control.tuning.colour)) : std::nullopt);
  }
}

std::optional<std::size_t> WhitePool::given_by() const {
  const auto found = std::ranges::find_if(given_, [](const auto& white) { return white.has_value(); });
  return found != given_.end() ? std::optional<std::size_t>(found - given_.begin()) : std::nullopt;
}

WhitePoint WhitePool::update(Observations voters, Seconds elapsed) {
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    if (const Observation* observation = voters[camera]; is_present(observation) && sees_colour_[camera]) {
      given_[camera] = observation->white_is_given ? std::optional(observation->proposal.white) : std::nullopt;
    }
  }
  const ColourModel& model = settings_.colour;
  if (const auto camera = given_by()) {
    // The estimator rests at the given light, so that it goes on from there when it is unlocked or locked.
    const WhitePoint white = given_[*camera].value_or(WhitePoint{});
    AwbSettings manual;
    manual.mode = ControlMode::manual;
    manual.grey = model.grey(white);
    estimator_.update(manual, {}, model, std::nullopt, elapsed);
    return white;
  }

  gather_colours(voters);
  return estimator_.update(settings_.awb, colours_, model, mean_lux(voters), elapsed);
}

void WhitePool::gather_colours(Observations voters) {
  bool changed = sources_.empty();
  sources_.resize(voters.size());
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    const auto latest = is_present(voters[camera]) ? voters[camera]->colours : nullptr;
    changed = std::exchange(sources_[camera], latest) != latest || changed;
  }
  if (!changed) {
    return;
  }
  // Each camera's colours are shifted to how the group's sensor model would see them.
  const Kelvin temperature = estimator_.white().temperature;
  colours_.clear();
  for (const Observation* observation : voters) {
    if (is_present(observation) && observation->colours) {
      const Chroma shift = settings_.colour.grey(temperature) - observation->settings->tuning.colour.grey(temperature);
      for (ZoneColour zone : *observation->colours) {
        zone.chroma = zone.chroma + shift;
        colours_.push_back(zone);
      }
    }
  }
  estimator_.renew_estimate();
}

}  // namespace chorus
