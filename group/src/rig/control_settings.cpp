#include <fmt/format.h>

#include "core/internal/base/grid.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/rendering/local_tone_weights.hpp"
#include "core/internal/sensor/description.hpp"
#include "core/internal/sensor/motors.hpp"
#include "group/src/rig/rig_settings.hpp"

namespace chorus {
namespace {

// What is shown is what should be exposed well. The rest has a small say, so that it stays usable, and a mask none.
ZoneWeights weights_for(const std::optional<Surface>& surface, const FieldOfView& field_of_view) {
  constexpr Size grid{16, 16};
  constexpr float unshown = 0.05F;
  const auto shown =
      surface ? shown_points(*surface, field_of_view, grid) : std::vector<std::optional<ScenePoint>>(grid.area());
  ZoneWeights weights{grid};
  for (int i = 0; i < grid.width * grid.height; ++i) {
    const bool open =
        field_of_view.unmasked({cell_position(i % grid.width, grid.width), cell_position(i / grid.width, grid.height)});
    weights.values.push_back(shown[i] ? 1 : open ? unshown : 1e-6F);
  }
  return weights;
}

// A setting that a camera cannot follow is refused where that is surely a mistake, and otherwise pointed out.
void check_abilities(Section& section, const RigCamera& camera, const ControlSettings& control, RigSpec& rig) {
  const SourceInfo& source = camera.source->info();
  const auto warn = [&](std::string_view text) {
    rig.warnings.push_back(fmt::format("{}: camera {} {}", rig.label, in_quotes(camera.spec.name), text));
  };
  std::ranges::for_each(source.warnings, warn);
  if (control.ae.min_fps && rig.sync == Synchronisation::trigger) {
    section.refuse("ae", "has min_fps, but a trigger fixes the frame rate");
  }
  if (section.has("af") && !camera.spec.motors->focus && !camera.spec.motors->zoom) {
    warn("has no motors.focus or motors.zoom, so af does nothing");
  }
  if (source.format.layout != PixelLayout::bayer) {
    for (const char* key : {"ae", "awb", "af", "night", "stages"}) {
      if (section.has(key)) {
        warn(fmt::format("delivers processed pictures, so {} does nothing", key));
      }
    }
  } else if (!control.stages.full && control.needs_full_pipeline) {
    warn("has stages that do nothing until its ISP has pipeline = \"full\"");
  }
  check_stages(section, control.stages, source.format);
}

bool runs_full_pipeline(Section& section, const RigSpec& rig, const RigCamera& camera) {
  bool full = false;
  bool basic = false;
  for (const IspSpec& isp : rig.isps) {
    if (camera.isp.empty() || camera.isp == isp.name) {
      (isp.pipeline == IspSpec::Pipeline::full ? full : basic) = true;
    }
  }
  if (full && basic) {
    section.refuse("isp", "is required, since the ISPs differ in their pipeline");
  }
  return full;
}

}  // namespace

void read_control(Section& section, RigSpec& rig, RigCamera& camera) {
  ControlSettings control{default_tuning(camera.spec.sensor.get())};
  control.ae.weights = weights_for(rig.surface, rig.fields_of_view.back());
  control.stages.full = runs_full_pipeline(section, rig, camera);
  control.stages.lens = camera.spec.lens;
  if (camera.source && camera.source->info().levels) {
    take_levels(*camera.source->info().levels, control.tuning);
  }
  read_control_tables(
      section, control,
      {rig.fields_of_view.back().frame, rig.origin.may_load_plugins, rig.tuning_errors[camera.spec.name]});
  const std::array choices{&control.ae.algorithm, &control.awb.algorithm, &control.af.algorithm};
  for (const auto& [role, name, factory] : rig.origin.replacements) {
    if (role != CHORUS_ROLE_POLICY && (name.empty() || name == camera.spec.name)) {
      choices.at(role)->factory = factory;
    }
  }
  if (camera.source) {
    check_abilities(section, camera, control, rig);
    camera.picture = control.stages.picture_format(camera.source->info().format);
  }
  camera.control = std::make_shared<const ControlSettings>(std::move(control));
}

void fit_stages_to_overlaps(Section& file, RigSpec& rig) {
  std::vector<std::vector<FramePoint>> shared(rig.cameras.size());
  for (const Overlap& overlap : *rig.overlaps) {
    for (const Patch& patch : overlap.patches) {
      for (std::size_t side = 0; side < 2; ++side) {
        for (std::size_t point = 0; point < patch[side].size(); point += patch_side - 1) {
          shared[overlap.cameras[side]].push_back(patch[side][point]);
        }
      }
    }
  }
  for (std::size_t index = 0; index < shared.size(); ++index) {
    ControlSettings control = *rig.cameras[index].control;
    if (control.stages.warps() && (rig.surface || !shared[index].empty())) {
      file.refuse("group", fmt::format("has a surface or overlaps, which need whole, unwarped pictures; but camera {} "
                                       "has a crop, flip or undistort",
                                       in_quotes(rig.names[index])));
    }
    if (rig.mode == GroupMode::stitch && control.stages.full) {
      control.local_tone_weights = freedom_beside(shared[index]);
      rig.cameras[index].control = std::make_shared<const ControlSettings>(std::move(control));
    }
  }
}

}  // namespace chorus
