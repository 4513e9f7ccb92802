#include "group/src/policy/explanation.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

std::string explain_mode(const RigSpec& rig, Observations voters, const DecisionSources& sources,
                         const Decision& common) {
  const auto raw_cameras = std::ranges::count_if(voters, is_present);
  if (rig.mode == GroupMode::independent) {
    return "each camera keeps its own proposal";
  }
  if (raw_cameras == 0) {
    return "no raw camera was measured, so there is no common exposure or white to decide";
  }
  const double kelvin = common.white.temperature.value;
  if (rig.mode == GroupMode::follow) {
    const std::size_t followed = sources.followed.value_or(rig.leader);
    return fmt::format("all copy camera {} at {:.0f} K{}{}", in_quotes(rig.names[followed]), kelvin,
                       followed == rig.leader ? "" : ", which stands in for the leader",
                       is_present(voters[followed]) ? "" : "; it is missing, so its last decision is kept for now");
  }
  return fmt::format("brightness {:.0f} µs pooled from {} raw cameras; white {:.0f} K {}",
                     common.exposure.brightness.count() * 1e6, raw_cameras, kelvin,
                     sources.white_given_by ? "as camera " + in_quotes(rig.names[*sources.white_given_by]) + " gives it"
                                            : "estimated from all their zones");
}

}  // namespace

std::string explain_group(const RigSpec& rig, Observations voters, const DecisionSources& sources,
                          const Decision& common) {
  return fmt::format("{}: {}{}", to_string(rig.mode), explain_mode(rig, voters, sources, common),
                     sources.user_policy ? "; the user's policy overrules this" : "");
}

std::string explain_camera(const SetObservations& set, std::size_t camera, const Decision& decision, bool dissents) {
  const Observation* observation = set.latest[camera];
  std::string text = "observation missing";
  if (is_present(observation)) {
    text = set.held[camera] ? "observation held" : "observation fresh";
  }
  if (is_present(observation) && observation->raw) {
    const ExposureGoal& own = observation->proposal.exposure;
    text += fmt::format("; renders {:+.2f} EV and captures {:+.2f} EV from its own proposal",
                        std::log2(decision.exposure.brightness / own.brightness),
                        std::log2(decision.exposure.capture / own.capture));
  }
  text += fmt::format("; plain gain {:.3f}, {:.3f}, {:.3f}", decision.gain.r, decision.gain.g, decision.gain.b);
  return dissents ? text + "; it disagrees with all its neighbours, so it has no vote" : text;
}

}  // namespace chorus
