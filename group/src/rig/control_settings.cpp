#include <fmt/format.h>

#include "core/internal/base/grid.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/sensor/description.hpp"
#include "core/internal/sensor/motors.hpp"
#include "group/src/rig/rig_settings.hpp"

namespace chorus {
namespace {

// What the view shows should be exposed well. The rest of the frame has a small weight, so that it stays usable.
ZoneWeights weights_for(const std::optional<Surface>& surface, const FieldOfView& field_of_view) {
  constexpr Size grid{16, 16};
  constexpr float unshown = 0.05F;
  constexpr float masked = 1e-6F;  // not zero, so that a frame that is all mask can still be metered
  const auto shown =
      surface ? shown_points(*surface, field_of_view, grid) : std::vector<std::optional<ScenePoint>>(grid.area());
  ZoneWeights weights{grid};
  for (int i = 0; i < grid.width * grid.height; ++i) {
    const bool open =
        field_of_view.unmasked({cell_position(i % grid.width, grid.width), cell_position(i / grid.width, grid.height)});
    weights.values.push_back(shown[i] ? 1 : open ? unshown : masked);
  }
  return weights;
}

bool runs_full_pipeline(Section& section, const RigSpec& rig, const RigCamera& camera) {
  bool full = false;
  bool basic = false;
  for (std::size_t index = 0; index < rig.isps.size(); ++index) {
    if (const IspSpec& isp = rig.isps[index]; camera.spec.isp.empty() || camera.spec.isp == isp.name) {
      (isp.pipeline == IspSpec::Pipeline::full && rig.isp_devices[index].full_pipeline ? full : basic) = true;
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
  control.ae.weights = control.view_weights = weights_for(rig.surface, rig.fields_of_view.back());
  control.stages.full = runs_full_pipeline(section, rig, camera);
  control.stages.lens = camera.spec.lens;
  if (camera.source && camera.source->info().levels) {
    take_levels(*camera.source->info().levels, control.tuning);
  }
  read_control_tables(section, control,
                      {rig.fields_of_view.back().frame, rig.origin.may_load_plugins,
                       rig.tuning_errors[camera.spec.name], camera.window});
  const std::array choices{&control.ae.algorithm, &control.awb.algorithm, &control.af.algorithm};
  for (const auto& [role, name, factory] : rig.origin.replacements) {
    if (role != CHORUS_ROLE_POLICY && (name.empty() || name == camera.spec.name)) {
      choices.at(role)->factory = factory;
    }
  }
  if (camera.source) {
    if (control.ae.min_fps && rig.sync == Synchronisation::trigger) {
      section.refuse("ae", "has min_fps, but a trigger fixes the frame rate");
    }
    check_stages(section, control.stages, camera.source->info().format);
    camera.picture = control.stages.picture_format(camera.source->info().format);
  }
  camera.control = std::make_shared<const ControlSettings>(std::move(control));
}

void check_stages_against_overlaps(Section& file, const RigSpec& rig) {
  for (std::size_t camera = 0; camera < rig.cameras.size(); ++camera) {
    const bool overlaps = std::ranges::any_of(
        *rig.overlaps, [&](const Overlap& overlap) { return std::ranges::count(overlap.cameras, camera) > 0; });
    if (rig.cameras[camera].control->stages.warps() && (rig.surface || overlaps)) {
      file.refuse("group",
                  fmt::format("has a surface or overlaps, which need whole, unwarped pictures; but camera {} "
                              "has a crop, flip or undistort; source.crop, source.rotate and source.mirror act "
                              "ahead of the matching",
                              in_quotes(rig.names[camera])));
    }
  }
}

}  // namespace chorus
