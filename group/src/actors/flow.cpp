#include "group/src/actors/flow.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "core/internal/base/text.hpp"
#include "sync/internal/set_assembler.hpp"

namespace chorus {
namespace {

// All frames of a set may come at once, and be measured one after another. The figures leave room for a small board.
Duration measuring_allowance(const RigSpec& rig) {
  constexpr double pixels_per_second = 2e9;
  constexpr Seconds deciding_per_camera{250e-6};
  Seconds allowance{};
  for (const CameraInfo& camera : rig.infos) {
    const double pixels = static_cast<double>(camera.format.size.area()) * camera.format.exposures;
    allowance += Seconds{pixels / pixels_per_second} + deciding_per_camera;
  }
  return to_duration(allowance);
}

// How far apart the frames of a set can arrive. Free-running sensors have any phase, and so have locked ones until the
// lock has pulled them in. Triggered frames start together, and differ only in exposure and readout.
Seconds arrival_spread(const RigSpec& rig) {
  const Seconds period = shortest_period(rig);
  const bool one_rate = std::ranges::all_of(
      rig.cameras, [&](const RigCamera& camera) { return is_same_rate(camera.spec.period, period); });
  return rig.sync == Synchronisation::trigger && one_rate ? period / 2 : period;
}

std::string why_not_from_own_set(const RigSpec& rig, const Plan& plan) {
  if (const IspSpec* isp = online_isp_of(plan, rig.name)) {
    return fmt::format("isp {} is online", in_quotes(isp->name));
  }
  if (const RigCamera* camera = camera_without_meter(rig)) {
    return fmt::format("the source of camera {} has no meter", in_quotes(camera->spec.name));
  }
  if (rig.render_from == RenderFrom::previous_set) {
    return "group.render_from asks for it";
  }
  return fmt::format("the deadlines leave no {:.2f} ms to measure first: raise deadline_ms or megapixels_per_second",
                     to_seconds(measuring_allowance(rig)) * 1e3);
}

}  // namespace

std::vector<Hold> wanted_holds(const RigSpec& rig) {
  if (rig.render_from == RenderFrom::previous_set || camera_without_meter(rig) != nullptr) {
    return std::vector<Hold>(rig.cameras.size());
  }
  const Duration measuring = measuring_allowance(rig);
  const Duration spread = to_duration(arrival_spread(rig));
  std::vector<Hold> holds;
  holds.reserve(rig.cameras.size());
  for (const RigCamera& camera : rig.cameras) {
    // A long deadline is given for frames that lag, as over a network. All of it but a period may go to the wait.
    const Duration spare = camera.deadline_given ? camera.deadline - to_duration(camera.spec.period) : Duration{};
    holds.push_back({rig.cameras.size() > 1 ? std::max(spread, spare) : Duration{}, measuring});
  }
  return holds;
}

GroupFlow flow_of(const RigSpec& rig, const Plan& plan, std::size_t first_camera) {
  const Duration measuring = plan.placements[first_camera].hold.measuring;
  if (measuring == Duration{}) {
    return {.reason = why_not_from_own_set(rig, plan)};
  }
  GroupFlow flow{.from_own_set = true, .measuring = measuring};
  if (decides_together(rig) && rig.cameras.size() > 1) {
    flow.wanted_wait = to_duration(arrival_spread(rig));
    for (std::size_t camera = 0; camera < rig.cameras.size(); ++camera) {
      flow.wait = std::max(flow.wait, plan.placements[first_camera + camera].hold.waiting);
    }
  }
  return flow;
}

}  // namespace chorus
