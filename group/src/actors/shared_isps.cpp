#include "group/src/actors/shared_isps.hpp"

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "group/src/actors/flow.hpp"

namespace chorus {
namespace {

std::size_t index_of(const std::vector<IspSpec>& isps, const std::string& name) {
  return static_cast<std::size_t>(std::ranges::find(isps, name, &IspSpec::name) - isps.begin());
}

std::vector<IspSpec> isps_of(std::span<const Rig> rigs) {
  std::vector<IspSpec> isps;
  for (const Rig& rig : rigs) {
    for (const IspSpec& isp : rig.spec().isps) {
      if (const std::size_t index = index_of(isps, isp.name); index == isps.size()) {
        isps.push_back(isp);
      } else if (isps[index] != isp) {
        throw InputError(
            fmt::format("{}: isp {} is shared with an earlier rig, which describes it differently; make them the same, "
                        "or rename one",
                        rig.spec().label, in_quotes(isp.name)));
      }
    }
  }
  const auto names_none = [](const Rig& rig) { return rig.spec().isps.empty(); };
  if (std::ranges::any_of(rigs, names_none) && index_of(isps, IspSpec{}.name) == isps.size()) {
    isps.push_back({.grows = true});
  }
  return isps;
}

void add_demands(const RigSpec& rig, const std::vector<IspSpec>& isps, const EngineOptions& options,
                 std::vector<CameraDemand>& demands) {
  std::vector<std::size_t> own_isps;
  for (const IspSpec& isp : rig.isps.empty() ? std::vector{IspSpec{}} : rig.isps) {
    own_isps.push_back(index_of(isps, isp.name));
  }
  const Seconds set_period = shortest_period(rig);
  const std::vector<Hold> holds = wanted_holds(rig);
  for (std::size_t index = 0; index < rig.cameras.size(); ++index) {
    const RigCamera& camera = rig.cameras[index];
    const SourceInfo& source = camera.source->info();
    CameraDemand demand{
        rig.name,           camera.spec.name, source.format,  std::max(camera.spec.exposures, source.format.exposures),
        camera.spec.period, camera.deadline,  camera.priority};
    if (rig.mode == GroupMode::stitch) {
      demand.set_period = set_period;
      // A whole set comes at once and takes longer than a period, so it needs the time that shedding frees.
      demand.deadline_stretches = !camera.deadline_given;
    }
    demand.isps = own_isps;
    demand.pinned = !camera.spec.isp.empty();
    if (demand.pinned) {
      std::iter_swap(demand.isps.begin(), std::ranges::find(demand.isps, index_of(isps, camera.spec.isp)));
    }
    demand.needs_buffers = source.needs_buffers;
    demand.keeps_inputs = options.keep_inputs || defers_correction(options, camera);
    const bool has_sink = std::ranges::any_of(rig.sinks, [&](const SinkSpec& sink) { return sink.camera == index; });
    demand.lent_to_sinks = has_sink ? source.lent_pictures : 0;
    demand.wanted_hold = holds[index];
    demand.waits_for_set = decides_together(rig);
    demands.push_back(std::move(demand));
  }
}

Plan plan_for(std::span<const Rig> rigs, const EngineOptions& options) {
  if (rigs.empty()) {
    throw InputError("an engine needs at least one rig");
  }
  std::vector<IspSpec> isps = isps_of(rigs);
  std::vector<CameraDemand> demands;
  for (const Rig& rig : rigs) {
    if (std::ranges::count(demands, rig.name(), &CameraDemand::group) > 0) {
      throw InputError(
          fmt::format("{}: group.name = {} is taken by an earlier rig", rig.spec().label, in_quotes(rig.name())));
    }
    add_demands(rig.spec(), isps, options, demands);
  }
  return make_plan(std::move(isps), std::move(demands));
}

}  // namespace

SharedIsps::SharedIsps(Runtime& runtime, std::span<const Rig> rigs, const EngineOptions& options)
    : plan_(plan_for(rigs, options)),
      budgets_(budgets_of(plan_)),
      active_(plan_.demands.size()),
      allotments_(active_.size()) {
  std::size_t first_camera = 0;
  for (const Rig& rig : rigs) {
    flows_.push_back(flow_of(rig.spec(), plan_, first_camera));
    first_camera += rig.cameras().size();
  }
  std::vector<std::size_t> most_jobs(plan_.isps.size(), 1);
  for (const Placement& placement : plan_.placements) {
    for (const FramePart& part : placement.parts) {
      most_jobs[part.isp] += static_cast<std::size_t>(placement.frames_in_flight);
    }
  }
  for (std::size_t isp = 0; isp < plan_.isps.size(); ++isp) {
    actors_.push_back(std::make_unique<IspActor>(runtime, plan_.isps[isp], most_jobs[isp]));
  }
}

void SharedIsps::set_active(std::size_t first, const std::vector<bool>& active) {
  const std::scoped_lock planning(planning_mutex_);
  std::copy(active.begin(), active.end(), active_.begin() + static_cast<std::ptrdiff_t>(first));
  const std::vector<double> shares = shed_shares(plan_, active_);
  // A camera that sheds less than was planned may have less time to spare.
  std::vector<Hold> planned(shares.size());
  std::ranges::transform(plan_.placements, planned.begin(), &Placement::hold);
  const std::vector<Hold> holds = holds_that_fit(plan_, shares, planned);

  const std::scoped_lock lock(allotments_mutex_);
  for (std::size_t camera = 0; camera < shares.size(); ++camera) {
    // Frames of a camera that has just left may still be on their way.
    if (active_[camera]) {
      allotments_[camera] = {shares[camera], holds[camera]};
    }
  }
}

SharedIsps::Allotment SharedIsps::allotment(std::size_t camera) const {
  const std::scoped_lock lock(allotments_mutex_);
  return allotments_[camera];
}

}  // namespace chorus
