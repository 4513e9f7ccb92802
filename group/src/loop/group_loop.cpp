#include "group/src/loop/group_loop.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "group/internal/learned.hpp"

namespace chorus {
namespace {

int longest_latency(std::span<const ControlLatency> latencies) {
  return std::ranges::max(latencies, {}, &ControlLatency::worst_case).worst_case;
}

std::optional<FramePhase> phase_to_lock_on(const MeasuredSet& set) {
  std::vector<FramePhase> phases;
  for (const CameraResult& camera : set.cameras) {
    if (camera.phase) {
      phases.push_back(*camera.phase);
    }
  }
  return phases.empty() ? std::nullopt : std::optional(common_phase(phases));
}

}  // namespace

void take_reports(Observation& observation, std::size_t camera, SetIndex set, SetOutcome& outcome) {
  for (std::string& text : std::exchange(observation.notices, {})) {
    outcome.notices.push_back({camera, std::move(text)});
  }
  for (LogRecord& record : std::exchange(observation.log, {})) {
    record.camera = camera;
    record.set = set;
    outcome.log.push_back(std::move(record));
  }
}

GroupLoop::GroupLoop(const Revision& first, std::vector<Decision> openings, std::span<const Size> grids,
                     bool explaining)
    : rig_(first.rig),
      revisions_(first),
      delays_(described_delays(rig_.spec())),
      latencies_(control_latencies(rig_.spec(), delays_)),
      policy_(rig_, grids, std::move(openings)),
      observations_(latencies_.size()),
      dissenting_(latencies_.size()) {
  policy_.set_explaining(explaining);
}

const Rig& GroupLoop::settle() {
  revisions_.settle();
  return revisions_.rig();
}

void GroupLoop::start(std::vector<Decision> proposals) {
  if (&rig_.spec() != &revisions_.rig().spec()) {
    adopt_revision();
    policy_.begin_with(std::move(proposals));
  }
  observations_.clear();
  last_decision_.reset();
  rendering_delays_.clear();
  for (const Decision& decision : decisions()) {
    rendering_delays_.emplace_back(decision.exposure);
  }
}

void GroupLoop::adopt_revision() {
  for (const std::string& warning : revisions_.rig().warnings()) {
    if (std::ranges::count(rig_.warnings(), warning) == 0) {
      notices_.push_back({std::nullopt, "has new settings that need a look: " + warning});
    }
  }
  rig_ = revisions_.rig();
  latencies_ = control_latencies(rig_.spec(), delays_);
  policy_.configure(rig_);
}

SetRendering GroupLoop::rendering_for(SetIndex set) {
  const std::vector<Decision>& latest = revisions_.decisions_for(set, decisions());
  SetRendering rendering{revisions_.number_for(set), latest};
  for (std::size_t camera = 0; camera < latest.size(); ++camera) {
    const ExposureGoal delayed = rendering_delays_[camera].rendering(set, latest[camera].exposure);
    // A processed camera takes no exposure from the group, so nobody waits for it.
    if (is_raw(rig_.spec().cameras[camera])) {
      rendering.decisions[camera].exposure = delayed;
    }
  }
  if (rig_.spec().mode != GroupMode::independent) {
    delay_alike(rendering.decisions, latest);
  }
  return rendering;
}

Decision GroupLoop::rendering_alone(SetIndex set, std::size_t camera, const Observation& observation) {
  Decision rendering = observation.proposal;
  if (observation.light_step_ev > 0) {
    rendering_delays_[camera].darken_at_once(rendering.exposure.brightness);
  }
  if (observation.raw) {
    rendering.exposure = rendering_delays_[camera].rendering(set, rendering.exposure);
  }
  return rendering;
}

const Rig& GroupLoop::open(SetIndex set) {
  revisions_.open(set);
  return revisions_.rig();
}

RenderingNeeds GroupLoop::rendering_needs() const {
  if (decides_together(rig_.spec())) {
    return RenderingNeeds::whole_set;
  }
  return revisions_.under_way() ? RenderingNeeds::nothing : RenderingNeeds::own_frame;
}

SetOutcome GroupLoop::decide(MeasuredSet set) {
  SetOutcome outcome;
  for (std::size_t camera = 0; camera < set.cameras.size(); ++camera) {
    if (auto& observation = set.cameras[camera].observation) {
      take_reports(*observation, camera, set.number, outcome);
      if (observation->delays && std::exchange(delays_[camera], observation->delays) != observation->delays) {
        latencies_ = control_latencies(rig_.spec(), delays_);
      }
    }
  }
  observations_.update(set.number, set.time, set.cameras);
  if (rig_.spec().mode == GroupMode::shared || rig_.spec().mode == GroupMode::stitch) {
    observations_.spread_light_step();
  }
  outcome.measured = observations_.any_fresh();
  if (advance_revision(set)) {
    run_policy(set, outcome);
    hide_brighter_light();
  }
  std::ranges::move(std::exchange(notices_, {}), std::back_inserter(outcome.notices));
  report_dissent(outcome);
  command(set, outcome);
  for (LogRecord& record : outcome.log) {
    record.set = set.number;
  }
  return outcome;
}

// Returns false while old and new settings are mixed in the observations. A decision from those would obey neither.
bool GroupLoop::advance_revision(const MeasuredSet& set) {
  const std::optional<SetIndex> since = revisions_.measuring_since();
  if (!since || set.number < *since) {
    return true;
  }
  if (observations_.holds_any_before(*since)) {
    return false;
  }
  std::vector<Decision> until_then = decisions();
  adopt_revision();
  revisions_.take_effect_in(set.next + longest_latency(latencies_), std::move(until_then));
  return true;
}

void GroupLoop::run_policy(const MeasuredSet& set, SetOutcome& outcome) {
  if (outcome.measured) {
    const Seconds elapsed = last_decision_ && set.time > *last_decision_ ? set.time - *last_decision_ : set.period;
    policy_.decide(observations_.observations(elapsed));
    last_decision_ = set.time;
    std::ranges::move(policy_.take_log(), std::back_inserter(outcome.log));
  } else if (!observations_.any_present()) {
    // Otherwise the filters would take the whole gap as the next frame's interval.
    last_decision_.reset();
  }
  if (auto fault = policy_.take_fault()) {
    outcome.notices.push_back({std::nullopt, std::move(*fault)});
  }
}

// When the light steps up, waiting for the sensors would show the whole step. Darkening at once shows only what clips.
void GroupLoop::hide_brighter_light() {
  const bool together = rig_.spec().mode != GroupMode::independent;
  const bool all_darken = together && observations_.all_can_hide_brighter_light();
  for (std::size_t camera = 0; camera < rendering_delays_.size(); ++camera) {
    if (together ? all_darken : observations_.light_step_ev(camera) > 0) {
      rendering_delays_[camera].darken_at_once(decisions()[camera].exposure.brightness);
    }
  }
}

void GroupLoop::report_dissent(SetOutcome& outcome) {
  for (std::size_t camera = 0; camera < dissenting_.size(); ++camera) {
    if (const bool dissents = policy_.dissents(camera); dissents != dissenting_[camera]) {
      dissenting_[camera] = dissents;
      outcome.notices.push_back(
          {camera, dissents ? "keeps disagreeing with all its neighbours: it may be covered, dirty or knocked"
                            : "agrees with its neighbours again"});
    }
  }
}

void GroupLoop::command(const MeasuredSet& set, SetOutcome& outcome) {
  const std::optional<FramePhase> phase =
      rig_.spec().sync == Synchronisation::lock ? phase_to_lock_on(set) : std::nullopt;
  // A revision must show in one set, so all cameras wait for the slowest.
  const int longest = longest_latency(latencies_);
  const ControlLatency together{longest, longest, longest};
  outcome.commands.reserve(latencies_.size());
  for (std::size_t camera = 0; camera < latencies_.size(); ++camera) {
    const ControlLatency& latency = revisions_.under_way() ? together : latencies_[camera];
    const Decision& decision = decisions()[camera];
    rendering_delays_[camera].expect(set.next + latency.rendering, decision.exposure);
    // A set's frames start up to half a period before its time.
    outcome.commands.push_back({decision, set.next_time + to_duration(set.period * (latency.request - 0.5)), phase});
  }
}

std::string GroupLoop::learned() const {
  const std::vector<Correction> corrections = policy_.learned();
  if (corrections.empty()) {
    throw Error(fmt::format("group {} has learned nothing: its mode is not \"stitch\"", in_quotes(rig_.name())));
  }
  return learned_text(rig_.spec().names, corrections);
}

}  // namespace chorus
