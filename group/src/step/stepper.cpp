#include "chorus/group/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "group/src/loop/group_loop.hpp"
#include "group/src/step/step_clock.hpp"

namespace chorus {
namespace {

using InputState = CameraInput::State;

std::vector<CameraLoop> make_camera_loops(const RigSpec& rig) {
  std::vector<CameraLoop> loops;
  loops.reserve(rig.cameras.size());
  for (const RigCamera& camera : rig.cameras) {
    loops.emplace_back(camera, rig.sync == Synchronisation::lock, false);
  }
  return loops;
}

std::vector<Decision> proposals_of(const std::vector<CameraLoop>& cameras) {
  std::vector<Decision> proposals(cameras.size());
  std::ranges::transform(cameras, proposals.begin(), &CameraLoop::proposal);
  return proposals;
}

Revision first_revision(LiveSettings& settings) { return settings.apply_scheduled(0).value_or(settings.newest()); }

bool is_whole(const Statistics& statistics) {
  return statistics.grid.width > 0 && statistics.grid.height > 0 && statistics.zones.size() == statistics.grid.area() &&
         statistics.focus.size() == statistics.focus_grid.area();
}

void check_inputs(const Rig& rig, std::span<const CameraInput> inputs) {
  if (inputs.size() != rig.cameras().size()) {
    throw InputError(
        fmt::format("a step needs {} entries, one for each camera, and has {}", rig.cameras().size(), inputs.size()));
  }
  for (std::size_t camera = 0; camera < inputs.size(); ++camera) {
    const CameraInput& input = inputs[camera];
    const auto require = [&](bool holds, std::string_view rule) {
      if (!holds) {
        throw InputError(fmt::format("a step's entry for camera {} {}", in_quotes(rig.cameras()[camera].name), rule));
      }
    };
    require(input.statistics == nullptr || input.state == InputState::arrived, "has statistics, but no frame arrived");
    require(input.statistics == nullptr || is_whole(*input.statistics), "needs a zone for each cell of its grids");
    const double exposure = input.exposure.value_or(Exposure{}).total().count();
    require(std::isfinite(exposure) && exposure > 0, "needs an exposure with a time, gain and iris above zero");
  }
}

}  // namespace

struct Stepper::Body {
  Body(const Rig& rig, Size nodes)
      : mesh_nodes(nodes),
        settings(rig),
        cameras(make_camera_loops(first_revision(settings).rig.spec())),
        group(settings.newest(), proposals_of(cameras), {}, false),
        clock(rig.spec().cameras),
        controls(cameras.size()) {
    group.set_applied_nodes(nodes);
    group.start(proposals_of(cameras));
    for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
      controls[camera].registers = cameras[camera].start(group.decisions()[camera]);
    }
    prepare_next_frames();
  }

  const std::vector<CameraControls>& step(std::span<const CameraInput> inputs, bool skips_warm_up) {
    check_inputs(group.rig(), inputs);
    if (auto revision = settings.apply_scheduled(steps)) {
      group.offer(std::move(*revision));
    }
    const Rig rig = group.open(steps);
    std::vector<CameraResult> results;
    for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
      controls[camera] = {.registers = controls[camera].registers};
      results.push_back(take_input(camera, inputs[camera], rig.spec().cameras[camera].control, skips_warm_up));
    }
    clock.tick();

    const Time next_time = clock.now() + to_duration(clock.period());
    SetOutcome outcome = group.decide({steps, clock.now(), clock.period(), steps + 1, next_time, std::move(results)});
    render_waiting_frames();
    ++steps;
    for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
      CameraCommand& command = outcome.commands[camera];
      command.from = clock.on_clock_of(camera, command.from);
      cameras[camera].apply(command);
    }
    prepare_next_frames();
    for (Notice& notice : outcome.notices) {
      controls[notice.camera.value_or(0)].notices.push_back(std::move(notice.text));
    }
    std::ranges::for_each(outcome.log, log);
    return controls;
  }

  CameraResult take_input(std::size_t camera, const CameraInput& input,
                          const std::shared_ptr<const ControlSettings>& control, bool skips_warm_up) {
    if (input.state == InputState::not_due) {
      return {.loss = Loss::not_due};
    }
    if (input.state == InputState::absent) {
      clock.absent(camera);
      return {.loss = Loss::no_frame};
    }
    CameraLoop& loop = cameras[camera];
    const FrameMetadata metadata = clock.metadata(camera, input, loop.frame_length());
    CapturedFrame frame = loop.begin_frame(metadata);
    frame.capture.measured_first = input.awaits_rendering;
    if (input.awaits_rendering) {
      waiting_frames.emplace_back(camera, frame.capture);
    }
    clock.arrived(camera, metadata, frame, input.timestamp.has_value());
    controls[camera].registers = frame.write.value_or(Registers{});

    CameraResult result{.loss = Loss::corrupt};
    result.arrived(frame, clock.period());
    if (input.statistics != nullptr && !(skips_warm_up && frame.warming_up)) {
      // The group keeps the statistics beyond this step, so it needs its own.
      const Observation& observation = result.observation.emplace(
          loop.observe(std::make_shared<const Statistics>(*input.statistics), frame.capture, control));
      controls[camera].status = observation.raw ? std::optional(observation.status) : std::nullopt;
    }
    return result;
  }

  FrameRendering render(std::size_t camera, const SetRendering& set, const Capture& capture) {
    FrameParameters frame = cameras[camera].isp_parameters(set.decisions[camera], capture);
    const auto& mesh = frame.parameters.mesh;
    if (!mesh || mesh->nodes != mesh_nodes) {
      frame.parameters.mesh = std::make_shared<const GainMesh>(
          mesh ? mesh->resized(mesh_nodes) : GainMesh{mesh_nodes, std::vector(mesh_nodes.area(), Rgb::all(1))});
    }
    return {std::move(frame.parameters), frame.digital_gain, frame.wb_gains, set.revision};
  }

  void render_waiting_frames() {
    if (waiting_frames.empty()) {
      return;
    }
    const SetRendering own = group.rendering_for(steps);
    for (const auto& [camera, capture] : std::exchange(waiting_frames, {})) {
      controls[camera].this_frame = render(camera, own, capture);
    }
  }

  void prepare_next_frames() {
    rendering = group.rendering_for(steps);
    for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
      prepare_next_frame(camera);
    }
  }

  const CameraControls& prepare_next_frame(std::size_t camera) {
    CameraLoop& loop = cameras[camera];
    const Capture capture = loop.next_capture(clock.missed(camera));
    FrameRendering frame = render(camera, rendering, capture);

    CameraControls& out = controls[camera];
    out.actuators = loop.actuators();
    out.exposure = capture.exposure;
    out.parameters = std::move(frame.parameters);
    out.digital_gain = frame.digital_gain;
    out.wb_gains = frame.wb_gains;
    out.dissents = group.dissents(camera);
    out.revision = frame.revision;
    std::ranges::move(loop.take_notices(), std::back_inserter(out.notices));
    return out;
  }

  CameraLoop& loop_of(std::size_t camera) {
    if (camera >= cameras.size()) {
      throw InputError(fmt::format("group {} has no camera {}: its {} cameras count from 0",
                                   in_quotes(group.rig().name()), camera, cameras.size()));
    }
    return cameras[camera];
  }

  std::int64_t revise(const std::function<Rig(const Rig&)>& change) {
    const Revision revision = settings.update(change);
    group.offer(revision);
    return revision.number;
  }

  Size mesh_nodes;
  LiveSettings settings;
  std::vector<CameraLoop> cameras;
  GroupLoop group;
  StepClock clock;
  std::vector<CameraControls> controls;
  std::vector<std::pair<std::size_t, Capture>> waiting_frames;  ///< Of this step, by camera.
  SetRendering rendering;                                       ///< Of the next set.
  SetIndex steps = 0;
  LogHook log;
};

Stepper::Stepper(const Rig& rig, Size mesh_nodes) {
  if (mesh_nodes.width < 2 || mesh_nodes.height < 2) {
    throw InputError("a mesh needs at least 2×2 nodes");
  }
  body_ = std::make_unique<Body>(rig, mesh_nodes);
}

Stepper::~Stepper() = default;

const std::vector<CameraControls>& Stepper::controls() const { return body_->controls; }

const std::vector<CameraControls>& Stepper::advance(std::span<const CameraInput> cameras) {
  return body_->step(cameras, true);
}

const std::vector<CameraControls>& Stepper::step(std::span<const Statistics* const> frames) {
  std::vector<CameraInput> inputs(frames.size());
  for (std::size_t camera = 0; camera < std::min(frames.size(), body_->cameras.size()); ++camera) {
    const bool arrived = frames[camera] != nullptr || body_->clock.is_due(camera);
    inputs[camera] = {arrived ? InputState::arrived : InputState::not_due, frames[camera]};
  }
  return body_->step(inputs, false);
}

const CameraControls& Stepper::report_write(std::size_t camera, const Registers& held) {
  body_->loop_of(camera).confirm_write(held);
  return body_->prepare_next_frame(camera);
}

const CameraControls& Stepper::restart(std::size_t camera) {
  const Registers registers = body_->loop_of(camera).restart();
  body_->controls[camera].registers = registers;
  body_->clock.restart(camera);
  return body_->prepare_next_frame(camera);
}

void Stepper::apply(const Rig& rig) {
  body_->revise([&](const Rig& /*current*/) { return rig; });
}

std::int64_t Stepper::adjust(const ControlChanges& changes, std::string_view camera) {
  return body_->revise([&](const Rig& current) { return current.adjusted(changes, camera); });
}

void Stepper::set_log(LogHook hook) {
  body_->log = std::move(hook);
  body_->group.set_explaining(body_->log != nullptr);
  for (CameraLoop& camera : body_->cameras) {
    camera.set_explaining(body_->log != nullptr);
  }
}

void Stepper::save_learned(const std::filesystem::path& path) const { write_file(path, body_->group.learned()); }

}  // namespace chorus
