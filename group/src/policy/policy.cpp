#include "group/src/policy/policy.hpp"

#include "sync/internal/delayed_controls.hpp"

namespace chorus {
namespace {

using Observations = std::span<const Observation* const>;

bool is_present(const Observation* seen) { return seen != nullptr; }

// Gains act before each camera's own matrix, so sensors of different models are compared behind theirs.
void relate_colours(Observations set, Kelvin temperature, std::span<View> views) {
  std::vector<Matrix3> matrices(set.size(), identity_matrix);
  Matrix3 mean{};
  double count = 0;
  bool processed = false;
  const auto raw = [&](std::size_t camera) { return is_present(set[camera]) && set[camera]->raw; };
  for (std::size_t camera = 0; camera < set.size(); ++camera) {
    if (raw(camera)) {
      matrices[camera] = set[camera]->settings->tuning.colour.matrix(temperature);
      mean = blend(mean, matrices[camera], 1 / ++count);
    }
    processed = processed || (is_present(set[camera]) && !raw(camera));
  }
  for (std::size_t camera = 0; camera < set.size(); ++camera) {
    if (raw(camera) && (processed || matrices[camera] != mean)) {
      views[camera].to_common = processed ? matrices[camera] : multiply(inverted(mean), matrices[camera]);
    }
  }
}

Conditions pooled_conditions(Observations voters) {
  const auto count = static_cast<double>(std::ranges::count_if(voters, is_present));
  Conditions pooled{.gain = 0, .haze = std::numeric_limits<double>::max()};
  double nights = 0;
  for (const Observation* seen : voters) {
    if (is_present(seen)) {
      const Conditions& own = seen->proposal.conditions;
      pooled = {pooled.gain + own.gain / count, std::max(pooled.period, own.period), false,
                std::min(pooled.haze, own.haze)};
      nights += own.night ? 1 : 0;
    }
  }
  pooled.night = nights > count / 2;
  return pooled;
}

}  // namespace

Policy::Policy(Rig rig, std::span<const ZoneLayout> layouts, std::vector<Decision> opening)
    : rig_(std::move(rig)),
      decisions_(std::move(opening)),
      layouts_(layouts.begin(), layouts.end()),
      exposure_(decisions_.size()) {
  configure(rig_);
}

void Policy::configure(Rig rig) {
  const StitchSettings old = rig_.spec().stitch;
  rig_ = std::move(rig);
  const RigSpec& spec = rig_.spec();
  if (std::tie(old.mesh, old.stiffness, old.max_gain_ev) !=
          std::tie(spec.stitch.mesh, spec.stitch.stiffness, spec.stitch.max_gain_ev) ||
      old.learned.size() != spec.stitch.learned.size()) {
    matcher_.reset();
  }
  if (stitches() && !matcher_) {
    matcher_.emplace(*spec.overlaps, layouts_, spec.stitch);
  }
  user_policy_.choose(spec.policy);
  overruled_.clear();
  take_corrections();
}

void Policy::begin_with(std::vector<Decision> proposals) {
  decisions_ = std::move(proposals);
  take_corrections();
}

void Policy::run_user_policy(Observations set) {
  overruled_.clear();
  if (!user_policy_.present()) {
    return;
  }
  std::vector<chorus_frame> frames(set.size());
  std::vector<const chorus_frame*> present(set.size());
  std::vector<chorus_controls> controls;
  for (std::size_t camera = 0; camera < set.size(); ++camera) {
    if (const Observation* seen = set[camera]) {
      const TotalExposure exposure{1 / (seen->luminance_per_signal * seen->settings->tuning.sensitivity)};
      present[camera] = &(frames[camera] = to_plugin_frame(*seen->statistics, exposure, seen->status.focus));
    }
    controls.push_back(to_plugin_controls(decisions_[camera]));
  }
  if (user_policy_.run(present, controls)) {
    overruled_ = decisions_;
    for (std::size_t camera = 0; camera < set.size(); ++camera) {
      const chorus_controls& answer = controls[camera];
      take_exposure(answer, overruled_[camera]);
      take_white(answer, overruled_[camera]);
      overruled_[camera].gain = Rgb::of(answer.correction[0], answer.correction[1], answer.correction[2]);
    }
  }
}

void Policy::decide(Observations set) {
  const GroupMode mode = rig_.spec().mode;
  std::vector<const Observation*> voters(set.size());
  for (std::size_t camera = 0; camera < set.size(); ++camera) {
    if (mode == GroupMode::independent && is_present(set[camera])) {
      decisions_[camera] = set[camera]->proposal;
    }
    voters[camera] = is_present(set[camera]) && set[camera]->raw ? set[camera] : nullptr;
  }
  if (mode == GroupMode::follow) {
    follow(voters);
  } else if (mode == GroupMode::shared) {
    pool(voters);
  } else if (mode == GroupMode::stitch) {
    stitch(set, voters);
  }
  take_corrections();
  run_user_policy(set);
}

// While the leader is silent, the next camera in the rig stands in.
void Policy::follow(Observations set) {
  const RigSpec& rig = rig_.spec();
  for (std::size_t step = 0; step < set.size(); ++step) {
    if (const Observation* leader = set[(rig.leader + step) % set.size()]) {
      std::ranges::fill(decisions_, leader->proposal);
      return;
    }
  }
}

WhitePoint Policy::pooled_white(Observations voters) {
  const auto given =
      std::ranges::find_if(voters, [](const Observation* seen) { return is_present(seen) && seen->white_is_given; });
  if (given != voters.end()) {
    return (*given)->proposal.white;
  }
  const Observation& first = **std::ranges::find_if(voters, is_present);
  const ColourModel& model = first.settings->tuning.colour;
  const Kelvin temperature = white_.white().temperature;
  std::vector<Chroma> colours;
  double level = 0;
  for (const Observation* seen : voters) {
    if (is_present(seen)) {
      const Chroma shift = model.grey(temperature) - seen->settings->tuning.colour.grey(temperature);
      std::ranges::transform(seen->colours, std::back_inserter(colours), [&](Chroma colour) { return colour + shift; });
      level += seen->metering.level;
    }
  }
  return white_.update(first.settings->awb, colours, model,
                       level / static_cast<double>(std::ranges::count_if(voters, is_present)), Seconds{1.0 / 30});
}

void Policy::pool(Observations voters) {
  if (std::ranges::none_of(voters, is_present)) {
    return;
  }
  Decision common{exposure_.update(voters), pooled_white(voters), pooled_conditions(voters)};
  ExposureGoal& goal = common.exposure;
  for (const Observation* seen : voters) {
    goal.white = is_present(seen)
                     ? std::max(goal.white, white_for(goal.brightness, goal.capture, seen->highlight, seen->reach))
                     : goal.white;
  }
  std::ranges::fill(decisions_, common);
}

void Policy::stitch(Observations set, Observations all_voters) {
  match(set);
  std::vector<const Observation*> voters(all_voters.begin(), all_voters.end());
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    voters[camera] = matcher_ && matcher_->dissent().dissents(camera) ? nullptr : voters[camera];
  }
  if (std::ranges::any_of(voters, is_present)) {
    pool(voters);
    const ExposureGoal pooled = decisions_.front().exposure;
    const std::vector<TotalExposure> captures = spread_captures(pooled, voters, rig_.spec().stitch.max_spread_ev);
    double white = 1;
    for (std::size_t camera = 0; camera < voters.size(); ++camera) {
      if (const Observation* seen = voters[camera]) {
        const TotalExposure reached = std::clamp(captures[camera], seen->limits.least, seen->limits.most);
        white = std::max(white, white_for(pooled.brightness, reached, seen->highlight, seen->reach));
      }
    }
    for (std::size_t camera = 0; camera < voters.size(); ++camera) {
      decisions_[camera].exposure = {pooled.brightness, captures[camera], white};
    }
  }
}

void Policy::match(Observations set) {
  const Decision& rendering = decisions_.front();
  std::vector<View> views(set.size());
  for (std::size_t camera = 0; camera < set.size(); ++camera) {
    if (const Observation* seen = set[camera]) {
      const Tuning& tuning = seen->settings->tuning;
      const auto brightness = static_cast<float>(seen->luminance_per_signal * rendering.exposure.brightness.count());
      views[camera] = {seen->statistics.get(), tuning.colour.grey(rendering.white).gains() * brightness, seen->shading};
    }
  }
  relate_colours(set, rendering.white.temperature, views);
  if (matcher_) {
    matcher_->update(views);
  }
}

void Policy::take_corrections() {
  for (std::size_t camera = 0; camera < decisions_.size(); ++camera) {
    Correction correction = stitches() && matcher_ ? matcher_->correction(camera) : Correction{};
    decisions_[camera].gain = correction.gain;
    decisions_[camera].mesh = std::move(correction.mesh);
    decisions_[camera].settings = rig_.spec().cameras[camera].control;
  }
}

std::vector<Correction> Policy::learned() const {
  std::vector<Correction> corrections;
  for (std::size_t camera = 0; matcher_ && camera < decisions_.size(); ++camera) {
    corrections.push_back(matcher_->lasting(camera));
  }
  return corrections;
}

std::vector<int> leads_of(const RigSpec& rig) {
  std::vector<int> leads;
  for (const RigCamera& camera : rig.cameras) {
    const auto& mode = camera.source->info().mode;
    leads.push_back(!mode                        ? 0
                    : camera.control->ae.min_fps ? longest_delay(mode->delays)
                                                 : std::max(mode->delays.exposure, mode->delays.gain));
  }
  if (rig.mode != GroupMode::independent) {
    std::ranges::fill(leads, std::ranges::max(leads));
  }
  return leads;
}

}  // namespace chorus
