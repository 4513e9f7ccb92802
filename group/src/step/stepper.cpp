#include "chorus/group/stepper.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/context/context.hpp"
#include "group/internal/revise.hpp"
#include "group/src/policy/landing.hpp"
#include "group/src/policy/policy.hpp"
#include "sync/internal/delayed_controls.hpp"

namespace chorus {

struct Stepper::Body {
  struct Camera {
    Context context;
    std::optional<SensorMode> mode;
    Exposure fixed;
    DelayedControls delayed;
    Landing landing;
    Decision decision;

    [[nodiscard]] Exposure exposure(const Registers& registers) const {
      return mode ? mode->exposure(registers) : fixed;
    }
  };

  Body(Rig of, Size nodes) : rig(std::move(of)), mesh_nodes(nodes), controls(rig.cameras().size()) {
    for (const RigCamera& spec : rig.spec().cameras) {
      const SourceInfo& source = spec.source->info();
      Context context(spec.spec, source, spec.control);
      const Decision opening = context.proposal();
      const Registers registers = controls[cameras.size()].registers = context.commit(opening);
      cameras.push_back({std::move(context), source.mode, source.fixed_exposure,
                         DelayedControls(source.mode ? source.mode->delays : ControlDelays{}, registers),
                         Landing(opening.exposure), opening});
      layouts.push_back({source.format, {}});
    }
    prepare_next_frames();
  }

  // Patches are laid over the zones, so the policy waits to see the grids. A camera not yet seen is taken to be like
  // the rest.
  void fit_policy(std::span<const Statistics* const> frames) {
    const auto seen = std::ranges::find_if(frames, [](const Statistics* statistics) { return statistics != nullptr; });
    bool changed = false;
    std::vector<Decision> opening;
    for (std::size_t camera = 0; camera < frames.size() && seen != frames.end(); ++camera) {
      const Size grid = frames[camera] != nullptr ? frames[camera]->grid
                        : policy                  ? layouts[camera].grid
                                                  : (*seen)->grid;
      changed = std::exchange(layouts[camera].grid, grid) != grid || changed;
      opening.push_back(cameras[camera].decision);
    }
    if (changed) {
      policy.emplace(rig, layouts, std::move(opening));
    }
  }

  std::optional<Observation> observe(std::size_t index, const Statistics* statistics) {
    Camera& camera = cameras[index];
    const Registers in_force = camera.delayed.begin_frame(frame);
    controls[index] = {.registers = camera.delayed.next_write()};
    camera.delayed.written(controls[index].registers);
    Capture capture{camera.exposure(in_force), camera.exposure(camera.delayed.neighbour(-1)),
                    camera.exposure(camera.delayed.neighbour(1)), times[index]};
    times[index] += to_duration(camera.mode ? camera.mode->line_time * in_force.frame_lines
                                            : rig.spec().cameras[index].spec.period);
    camera.context.complete(capture);
    if (statistics == nullptr) {
      return std::nullopt;
    }
    Observation seen = camera.context.observe({std::shared_ptr<void>(), statistics}, capture);
    controls[index].status = seen.raw ? std::optional(seen.status) : std::nullopt;
    controls[index].notices = std::move(seen.notices);
    return seen;
  }

  void prepare_next_frames() {
    std::vector<Decision> latest(cameras.size());
    std::ranges::transform(cameras, latest.begin(), &Camera::decision);
    std::vector<Decision> renderings = latest;
    for (std::size_t index = 0; index < cameras.size(); ++index) {
      renderings[index].exposure = cameras[index].landing.rendering(frame, latest[index].exposure);
    }
    if (rig.spec().mode != GroupMode::independent) {
      wait_for_the_slowest(renderings, latest);
    }
    for (std::size_t index = 0; index < cameras.size(); ++index) {
      prepare_next_frame(index, renderings[index]);
    }
  }

  void prepare_next_frame(std::size_t index, const Decision& decision) {
    Camera& camera = cameras[index];
    CameraControls& out = controls[index];
    out.actuators = camera.context.actuators();
    out.exposure = camera.exposure(camera.delayed.neighbour(1));
    out.parameters =
        camera.context.isp_parameters(decision, {.exposure = out.exposure, .night = !out.actuators.ir_cut}).parameters;
    const auto& mesh = out.parameters.mesh;
    out.parameters.mesh = std::make_shared<const GainMesh>(
        mesh ? mesh->resized(mesh_nodes) : GainMesh{mesh_nodes, std::vector(mesh_nodes.area(), Rgb::all(1))});
  }

  Rig rig;
  Size mesh_nodes;
  std::vector<CameraControls> controls;
  std::vector<Time> times{controls.size()};
  std::vector<Camera> cameras;
  std::vector<ZoneLayout> layouts;
  std::optional<Policy> policy;
  FrameIndex frame = 0;
};

Stepper::Stepper(const Rig& rig, Size mesh_nodes) {
  if (mesh_nodes.width < 2 || mesh_nodes.height < 2) {
    throw InputError("a mesh needs at least 2×2 nodes");
  }
  body_ = std::make_unique<Body>(rig, mesh_nodes);
}

Stepper::~Stepper() = default;

const std::vector<CameraControls>& Stepper::controls() const { return body_->controls; }

void Stepper::apply(const Rig& rig) {
  check_same_devices(body_->rig, rig);
  body_->rig = rig;
  for (std::size_t camera = 0; camera < body_->cameras.size(); ++camera) {
    body_->cameras[camera].context.configure(rig.spec().cameras[camera].control);
  }
  if (auto& policy = body_->policy) {
    policy->configure(rig);
  }
}

const std::vector<CameraControls>& Stepper::step(std::span<const Statistics* const> frames) {
  Body& body = *body_;
  const auto lacks_zones = [](const Statistics* s) {
    return s != nullptr &&
           (s->zones.empty() || s->zones.size() != s->grid.area() || s->focus.size() != s->focus_grid.area());
  };
  if (frames.size() != body.cameras.size() || std::ranges::any_of(frames, lacks_zones)) {
    throw InputError(fmt::format("a step needs {} entries, each null or with a zone for each cell of its grids",
                                 body.cameras.size()));
  }
  body.fit_policy(frames);
  std::vector<std::optional<Observation>> observations(frames.size());
  std::vector<const Observation*> seen(frames.size());
  for (std::size_t camera = 0; camera < frames.size(); ++camera) {
    const auto& observation = observations[camera] = body.observe(camera, frames[camera]);
    seen[camera] = observation ? &*observation : nullptr;
  }
  ++body.frame;
  if (auto& policy = body.policy; policy && std::ranges::count(seen, nullptr) < std::ssize(seen)) {
    policy->decide(seen);
    if (auto fault = policy->take_fault()) {
      body.controls.front().notices.push_back(std::move(*fault));
    }
    const std::vector<int> leads = leads_of(body.rig.spec());
    for (std::size_t index = 0; index < frames.size(); ++index) {
      Body::Camera& camera = body.cameras[index];
      camera.decision = policy->decisions()[index];
      camera.landing.expect(camera.delayed.request(camera.context.commit(camera.decision), body.frame + leads[index]),
                            camera.decision.exposure);
    }
  }
  body.prepare_next_frames();
  return body.controls;
}

}  // namespace chorus
