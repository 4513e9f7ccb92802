#include "group/src/policy/policy.hpp"

#include <algorithm>
#include <limits>
#include <tuple>

#include "group/src/policy/explanation.hpp"
#include "group/src/policy/flicker_pool.hpp"

namespace chorus {
namespace {

// Of the cameras that measure haze, the one that sees least: taking off more would crush its blacks.
double least_haze(Observations voters) {
  double least = 0;
  for (const Observation* observation : voters) {
    if (const double haze = is_present(observation) ? observation->proposal.conditions.haze : 0; haze > 0) {
      least = least > 0 ? std::min(least, haze) : haze;
    }
  }
  return least;
}

Conditions pooled_conditions(Observations voters) {
  const auto count = static_cast<double>(std::ranges::count_if(voters, is_present));
  Conditions pooled{.gain = 0, .haze = least_haze(voters), .exposure_held = true};
  double nights = 0;
  for (const Observation* observation : voters) {
    if (is_present(observation)) {
      const Conditions& own = observation->proposal.conditions;
      pooled.gain += own.gain / count;
      pooled.period = std::max(pooled.period, own.period);
      pooled.exposure_held = pooled.exposure_held && own.exposure_held;
      nights += own.night ? 1 : 0;
    }
  }
  pooled.night = nights > count / 2;
  return pooled;
}

// All voters are rendered alike, so the first one's decision has the group's brightness and white.
std::size_t reference_camera(Observations voters) {
  const auto first = std::ranges::find_if(voters, is_present);
  return first != voters.end() ? static_cast<std::size_t>(first - voters.begin()) : 0;
}

// How the group's exposure suits a raw camera.
ExposureFit exposure_fit(const ExposureGoal& decided, const Observation& observation) {
  // It is never darkened: what clips in its sensor would fall below white, and the ISP would cut the whole picture
  // there. The group's exposure leans towards its brightest views already. More brightening would show noise.
  constexpr float most_brightening_ev = 2;
  return {.excess_ev = static_cast<float>(std::log2(decided.brightness / observation.proposal.exposure.brightness)),
          .most_brightening_ev = most_brightening_ev};
}

bool needs_new_matcher(const StitchSettings& was, const StitchSettings& is) {
  const auto same = [](const Correction& a, const Correction& b) {
    return a.gain == b.gain && (a.mesh && b.mesh ? a.mesh->gains == b.mesh->gains : a.mesh == b.mesh);
  };
  const auto tie = [](const StitchSettings& s) {
    return std::tie(s.mesh, s.stiffness, s.max_gain_ev, s.local_exposure);
  };
  return tie(was) != tie(is) || !std::ranges::equal(was.learned, is.learned, same);
}

}  // namespace

Policy::Policy(Rig rig, std::span<const Size> grids, std::vector<Decision> opening)
    : rig_(std::move(rig)),
      decisions_(std::move(opening)),
      exposure_(decisions_.size()),
      grid_known_(decisions_.size(), !grids.empty()),
      views_(decisions_.size()) {
  // Until the real grids are seen, any will do: the matcher only hands out what was learned earlier.
  constexpr Size placeholder_grid{2, 2};
  for (const CameraInfo& camera : rig_.cameras()) {
    layouts_.push_back({camera.format, grids.empty() ? placeholder_grid : grids[layouts_.size()]});
  }
  configure(rig_);
  begin_with(decisions_);
}

void Policy::configure(Rig rig) {
  if (needs_new_matcher(rig_.spec().stitch, rig.spec().stitch)) {
    matcher_.reset();
  }
  if (std::pair(rig_.spec().mode, rig_.spec().leader) != std::pair(rig.spec().mode, rig.spec().leader)) {
    followed_.reset();
  }
  rig_ = std::move(rig);
  const RigSpec& spec = rig_.spec();
  if (stitches() && !matcher_) {
    matcher_.emplace(*spec.overlaps, layouts_, spec.stitch);
  }
  white_.configure(spec);
  user_policy_.choose(spec.policy);
  overruled_.clear();
  take_corrections();
}

void Policy::set_applied_nodes(Size nodes) {
  for (ZoneLayout& layout : layouts_) {
    layout.applied_nodes = nodes;
  }
}

void Policy::begin_with(std::vector<Decision> proposals) {
  decisions_ = std::move(proposals);
  const RigSpec& rig = rig_.spec();
  if (rig.mode == GroupMode::follow && is_raw(rig.cameras[rig.leader])) {
    std::ranges::fill(decisions_, Decision(decisions_[rig.leader]));
    decide_night(std::vector<const Observation*>(decisions_.size()));
  }
  take_corrections();
}

void Policy::decide(const SetObservations& set) {
  // Only raw cameras have a vote here. Processed ones control themselves, or are taken over among themselves.
  std::vector<const Observation*> raw = set.latest;
  std::ranges::replace_if(
      raw, [](const Observation* observation) { return is_present(observation) && !observation->raw; }, nullptr);
  const std::vector<const Observation*> voters = those_in_the_same_light(raw);

  switch (rig_.spec().mode) {
    case GroupMode::independent:
      for (std::size_t camera = 0; camera < decisions_.size(); ++camera) {
        if (is_present(set.latest[camera])) {
          decisions_[camera] = set.latest[camera]->proposal;
        }
      }
      break;
    case GroupMode::follow:
      follow(voters, set.elapsed);
      break;
    case GroupMode::shared:
      pool(voters, set.elapsed);
      break;
    case GroupMode::stitch:
      stitch(set, voters);
      break;
  }
  if (rig_.spec().mode != GroupMode::independent) {
    keep_own_proposals(raw, voters);
    decide_night(raw);
  }
  // Cameras share their light in every mode.
  const FlickerSighting flicker = pooled_flicker(raw);
  for (Decision& decision : decisions_) {
    decision.conditions.flicker = flicker;
  }
  takeover_.decide(rig_.spec(), set, decisions_);
  take_corrections();
  run_user_policy(set.latest);
  if (explaining_) {
    explain(set, voters);
  }
}

// A camera whose IR-cut filter is out while the group's is in, or the other way round, sees another light. It has no
// vote, and exposes for itself.
std::vector<const Observation*> Policy::those_in_the_same_light(Observations raw) const {
  const RigSpec& rig = rig_.spec();
  const bool has_leader = rig.mode == GroupMode::follow && is_raw(rig.cameras[rig.leader]);
  int night_majority = 0;
  for (std::size_t camera = 0; camera < raw.size(); ++camera) {
    if (is_raw(rig.cameras[camera]) && (!has_leader || camera == rig.leader)) {
      night_majority += decisions_[camera].conditions.night ? 1 : -1;
    }
  }
  std::vector<const Observation*> voters(raw.size());
  for (std::size_t camera = 0; camera < raw.size(); ++camera) {
    voters[camera] = decisions_[camera].conditions.night == (night_majority > 0) ? raw[camera] : nullptr;
  }
  return voters;
}

void Policy::keep_own_proposals(Observations raw, Observations voters) {
  for (std::size_t camera = 0; camera < decisions_.size(); ++camera) {
    if (is_present(raw[camera]) && !is_present(voters[camera])) {
      const Decision& own = raw[camera]->proposal;
      decisions_[camera].exposure = own.exposure;
      decisions_[camera].white = own.white;
      decisions_[camera].conditions.gain = own.conditions.gain;
    }
  }
}

// While the leader is missing, the next camera in the rig stands in.
void Policy::follow(Observations voters, Seconds elapsed) {
  const RigSpec& rig = rig_.spec();
  // A stand-in sees another scene. So that a lost frame or two do not make the group flash, it waits this long.
  constexpr Seconds shortest_wait{0.25};
  constexpr double frames_to_wait = 2.5;
  const auto rank = [&](std::size_t camera) { return (camera + voters.size() - rig.leader) % voters.size(); };

  std::optional<std::size_t> best;
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    if (is_present(voters[camera]) && (!best || rank(camera) < rank(*best))) {
      best = camera;
    }
  }
  if (!best) {
    return;
  }
  if (followed_ && rank(*best) > rank(*followed_)) {
    followed_missing_for_ += elapsed;
    if (followed_missing_for_ < std::max(shortest_wait, frames_to_wait * rig.cameras[*followed_].spec.period)) {
      return;
    }
  }
  followed_ = best;
  followed_missing_for_ = {};
  Decision common = voters[*best]->proposal;
  common.conditions.haze = common.conditions.haze > 0 ? common.conditions.haze : least_haze(voters);
  std::ranges::fill(decisions_, common);
}

void Policy::pool(Observations voters, Seconds elapsed) {
  if (std::ranges::none_of(voters, is_present)) {
    return;
  }
  Decision common{exposure_.update(voters, elapsed), white_.update(voters, elapsed), pooled_conditions(voters)};
  ExposureGoal& goal = common.exposure;
  for (const Observation* observation : voters) {
    if (is_present(observation)) {
      goal.white = std::max(goal.white,
                            white_for(goal.brightness, goal.capture, observation->highlight, observation->hdr_range));
    }
  }
  std::ranges::fill(decisions_, common);
}

void Policy::stitch(const SetObservations& set, std::vector<const Observation*> voters) {
  fit_matcher_to_grids(set.latest);
  if (!matcher_) {
    return;
  }
  // The first match fixes the level between raw and processed cameras, so it must not go by the opening guess.
  const bool exposure_first = !matcher_->has_matched();
  if (exposure_first) {
    expose_each_for_its_view(voters, set.elapsed);
  }
  const std::size_t reference = reference_camera(voters);
  const TotalExposure matched_at = decisions_[reference].exposure.brightness;
  matcher_->match(views_.update(set, layouts_, decisions_[reference]), set.elapsed);
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    voters[camera] = matcher_->dissent().dissents(camera) ? nullptr : voters[camera];
  }
  if (!exposure_first) {
    expose_each_for_its_view(voters, set.elapsed);
  }

  std::vector<std::optional<ExposureFit>> fits(voters.size());
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    if (is_present(voters[camera])) {
      fits[camera] = exposure_fit(decisions_[camera].exposure, *voters[camera]);
    }
  }
  const double brightened_ev = std::log2(decisions_[reference].exposure.brightness / matched_at);
  matcher_->finish(static_cast<float>(brightened_ev), fits, set.elapsed);
}

void Policy::expose_each_for_its_view(Observations voters, Seconds elapsed) {
  if (std::ranges::none_of(voters, is_present)) {
    return;
  }
  pool(voters, elapsed);
  const ExposureGoal pooled = decisions_.front().exposure;
  const std::vector<TotalExposure> captures = spread_captures(pooled, voters, rig_.spec().stitch.max_spread_ev);
  double white = 1;
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    if (const Observation* observation = voters[camera]) {
      const TotalExposure capture = std::clamp(captures[camera], observation->limits.least, observation->limits.most);
      white = std::max(white, white_for(pooled.brightness, capture, observation->highlight, observation->hdr_range));
    }
  }
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    decisions_[camera].exposure = {pooled.brightness, captures[camera], white};
  }
}

// Patches are laid over the zones, so another grid needs another matcher.
void Policy::fit_matcher_to_grids(Observations cameras) {
  bool changed = false;
  Size any_grid;
  for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
    if (is_present(cameras[camera])) {
      any_grid = cameras[camera]->statistics->grid;
      changed = std::exchange(layouts_[camera].grid, any_grid) != any_grid || changed;
      grid_known_[camera] = true;
    }
  }
  if (changed) {
    // A camera that has not been seen yet is most likely on the same kind of ISP.
    for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
      layouts_[camera].grid = grid_known_[camera] ? layouts_[camera].grid : any_grid;
    }
    matcher_.emplace(*rig_.spec().overlaps, layouts_, rig_.spec().stitch);
  }
}

// A camera obeys its own `night.mode`. Those on `auto` switch together: with the leader, or else by majority.
void Policy::decide_night(Observations voters) {
  using Mode = NightSettings::Mode;
  const RigSpec& rig = rig_.spec();
  const auto mode_of = [&](std::size_t camera) { return rig.cameras[camera].control->night.mode; };
  const bool leader_decides = followed_ && mode_of(*followed_) == Mode::automatic;
  int votes = 0;
  int nights = 0;
  for (std::size_t camera = 0; camera < voters.size(); ++camera) {
    if (is_present(voters[camera]) && mode_of(camera) == Mode::automatic && (!leader_decides || camera == followed_)) {
      ++votes;
      nights += voters[camera]->proposal.conditions.night ? 1 : 0;
    }
  }
  automatic_night_ = votes > 0 ? 2 * nights > votes : automatic_night_;
  for (std::size_t camera = 0; camera < decisions_.size(); ++camera) {
    if (rig.night_mode_given[camera]) {
      const Mode mode = mode_of(camera);
      decisions_[camera].conditions.night = mode == Mode::automatic ? automatic_night_ : mode == Mode::night;
    }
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

void Policy::run_user_policy(Observations cameras) {
  overruled_.clear();
  if (!user_policy_.present()) {
    return;
  }
  std::vector<chorus_frame> frames(cameras.size());
  std::vector<const chorus_frame*> present(cameras.size());
  std::vector<chorus_controls> controls;
  for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
    if (const Observation* observation = cameras[camera]) {
      const TotalExposure exposure{1 / (observation->luminance_per_signal * observation->settings->tuning.sensitivity)};
      frames[camera] = to_plugin_frame(*observation->statistics, exposure, observation->status.focus);
      present[camera] = &frames[camera];
    }
    controls.push_back(to_plugin_controls(decisions_[camera]));
  }
  if (user_policy_.run(present, controls)) {
    overruled_ = decisions_;
    for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
      const chorus_controls& answer = controls[camera];
      take_exposure(answer, overruled_[camera]);
      take_white(answer, overruled_[camera]);
      overruled_[camera].gain = Rgb::of(answer.correction[0], answer.correction[1], answer.correction[2]);
    }
  }
}

void Policy::explain(const SetObservations& set, Observations voters) {
  const RigSpec& rig = rig_.spec();
  const bool overruled = !overruled_.empty();
  if (std::ranges::any_of(voters, is_present) && (rig.mode == GroupMode::shared || stitches()) && !white_.given_by()) {
    log_.push_back({LogTopic::awb, white_.explain()});
  }
  log_.push_back({LogTopic::policy, explain_group(rig, voters, {followed_, white_.given_by(), overruled},
                                                  decisions_[reference_camera(voters)])});
  for (std::size_t camera = 0; camera < decisions_.size(); ++camera) {
    const bool left_out = stitches() && matcher_ && matcher_->dissent().dissents(camera);
    log_.push_back({.topic = LogTopic::policy,
                    .text = explain_camera(set, camera, decisions()[camera], left_out),
                    .camera = camera});
  }
}

std::vector<Correction> Policy::learned() const {
  std::vector<Correction> corrections;
  for (std::size_t camera = 0; matcher_ && camera < decisions_.size(); ++camera) {
    corrections.push_back(matcher_->lasting(camera));
  }
  return corrections;
}

}  // namespace chorus
