#include "group/src/policy/white_pool.hpp"

#include <algorithm>

namespace chorus {

void WhitePool::configure(const RigSpec& rig) {
  settings_ = rig.white;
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
    estimator_.update(manual, {}, model, 0, elapsed);
    return white;
  }

  // Each camera's colours are shifted to how the group's sensor model would see them.
  const Kelvin temperature = estimator_.white().temperature;
  std::vector<Chroma> colours;
  double levels = 0;
  for (const Observation* observation : voters) {
    if (is_present(observation)) {
      const Chroma shift = model.grey(temperature) - observation->settings->tuning.colour.grey(temperature);
      std::ranges::transform(observation->colours, std::back_inserter(colours),
                             [&](Chroma colour) { return colour + shift; });
      levels += observation->metering.level;
    }
  }
  const double level = levels / static_cast<double>(std::ranges::count_if(voters, is_present));
  return estimator_.update(settings_.awb, colours, model, level, elapsed);
}

}  // namespace chorus
