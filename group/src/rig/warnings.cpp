#include "group/src/rig/warnings.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

bool controls_exposure(const RigCamera& camera) { return camera.source->info().mode.has_value(); }

void find_inactive_group_keys(const RigSpec& rig, InactiveKeys& keys) {
  const std::string in_mode = fmt::format("is in {} mode", to_string(rig.mode));
  const bool any_raw = std::ranges::any_of(rig.cameras, is_raw);
  const bool pools = rig.mode == GroupMode::shared || rig.mode == GroupMode::follow;
  keys.when(rig.mode != GroupMode::follow, in_mode, {"group.leader"});
  keys.when(rig.mode != GroupMode::stitch, in_mode, {"group.stitch"});
  const bool takes_over = std::ranges::any_of(rig.cameras, can_be_taken_over);
  const RigCamera& leader = rig.cameras[rig.leader];
  keys.when(pools && !any_raw && !takes_over, "has only processed cameras, which stitch mode alone corrects",
            {"group.mode"});
  keys.when(!is_raw(leader) && !can_be_taken_over(leader), "cannot follow a processed camera", {"group.leader"});
  keys.when(std::ranges::none_of(rig.cameras, controls_exposure) && !takes_over, "controls no sensor's exposure",
            {"group.stitch.max_spread_ev"});
  const bool has_bowl = std::ranges::count(rig.views, ViewSpec::Type::bowl, &ViewSpec::type) > 0;
  keys.when(!rig.surface && !has_bowl, "has no surface to show a view on", {"group.blend"});
  keys.when(!rig.policy.factory, "has no policy of the user's", {"group.policy.plugin_options"});
  keys.when(std::ranges::all_of(rig.resolved.find("camera")->items,
                                [](const SettingValue& camera) { return camera.find("fps") != nullptr; }),
            "has an fps for each camera", {"group.fps"});
  keys.when(has_source_type(rig, 0, "external"), "is run by the caller of a Stepper",
            {"group.strict", "group.render_from", "sink"});
}

void find_inactive_view_keys(const RigSpec& rig, const ViewSpec& view, InactiveKeys& keys) {
  using Type = ViewSpec::Type;
  const std::string of_type = fmt::format("is of type \"{}\"", to_string(view.type));
  keys.when(view.type != Type::bowl, of_type, {"eye", "target", "floor", "wall_height"});
  keys.when(view.type != Type::camera, of_type, {"camera", "yaw_deg", "pitch_deg", "mirror", "guides"});
  keys.when(view.type == Type::surface, of_type, {"fov_deg"});
  keys.when(view.type == Type::camera, of_type, {"blend", "vehicle"});
  keys.when(view.type == Type::surface && !rig.surface, "has no surface, and shows tiles", {"blend"});
  keys.when(!view.has_vehicle, "has no group.surface.vehicle to draw", {"vehicle"});
  keys.when(!rig.cameras[view.camera].spec.pose && !view.guides.empty(), "shows a camera without a pose", {"guides"});
}

bool must_use_online_isp(const RigSpec& rig, const RigCamera& camera) {
  return !rig.isps.empty() && std::ranges::all_of(rig.isps, [&](const IspSpec& isp) {
    return isp.mode == IspSpec::Mode::online || (!camera.spec.isp.empty() && camera.spec.isp != isp.name);
  });
}

// Where frames cannot be measured ahead of the ISP, a set is rendered from the one before whatever the key says.
void find_inactive_render_from(const RigSpec& rig, InactiveKeys& keys) {
  if (find_dotted(rig.resolved, "group.render_from") == nullptr) {
    return;
  }
  for (const RigCamera& camera : rig.cameras) {
    keys.when(must_use_online_isp(rig, camera),
              fmt::format("has camera {} on an online ISP", in_quotes(camera.spec.name)), {"group.render_from"});
  }
  if (const RigCamera* camera = camera_without_meter(rig)) {
    keys.when(true, fmt::format("has no meter for camera {}", in_quotes(camera->spec.name)), {"group.render_from"});
  }
}

void find_inactive_scheduling_keys(const RigSpec& rig, std::size_t camera, InactiveKeys& keys) {
  const bool may_be_shed = std::ranges::any_of(rig.isps, [&](const IspSpec& isp) {
    const std::string& pinned_to = rig.cameras[camera].spec.isp;
    return isp.overload == IspSpec::Overload::shed && (pinned_to.empty() || pinned_to == isp.name);
  });
  keys.when(has_source_type(rig, camera, "external"), "is run by the caller of a Stepper",
            {"priority", "deadline_ms", "joined"});
  // A recording keeps its cameras' priorities, so that it can be replayed on an ISP that sheds.
  keys.when(!may_be_shed && !has_source_type(rig, camera, "recording"), "has no ISP with overload = \"shed\"",
            {"priority"});
  keys.when(rig.sync == Synchronisation::trigger, "starts on the group's trigger",
            {"source.truth.phase_us", "source.truth.clock_ppm"});
}

// Warnings for the keys of the group and of its ISPs that do not reach this camera.
std::vector<std::string> exceptions_for(const RigSpec& rig, std::size_t index, std::span<const std::size_t> pieces) {
  const RigCamera& camera = rig.cameras[index];
  const bool pools = rig.mode == GroupMode::shared || rig.mode == GroupMode::follow;
  std::vector<std::string> texts;
  if (rig.mode == GroupMode::stitch && std::ranges::count(pieces, pieces[index]) == 1) {
    texts.emplace_back("shares no overlap with any other, so it is not matched");
  }
  const bool any_raw = std::ranges::any_of(rig.cameras, is_raw);
  if (pools && can_be_taken_over(camera) && any_raw) {
    texts.emplace_back("delivers processed pictures, so it shares its exposure and white balance with no raw camera");
  } else if (pools && !is_raw(camera) && !can_be_taken_over(camera) &&
             (any_raw || std::ranges::any_of(rig.cameras, can_be_taken_over))) {
    texts.push_back(fmt::format("delivers processed pictures, which {} mode leaves as they are", to_string(rig.mode)));
  }
  if (rig.sync == Synchronisation::lock && !controls_exposure(camera)) {
    texts.emplace_back("has no control of its frame length, so group.sync = \"lock\" does not hold it in phase");
  }
  if (!is_raw(camera) && camera.control->stages.full) {
    texts.emplace_back("delivers processed pictures, which skip the stages of pipeline = \"full\"");
  }
  return texts;
}

}  // namespace

std::vector<std::string> find_warnings(const RigSpec& rig) {
  InactiveKeys group_keys(rig, rig.resolved, "the group");
  find_inactive_group_keys(rig, group_keys);
  find_inactive_render_from(rig, group_keys);
  std::vector<std::string> warnings = group_keys.warnings();

  for (std::size_t view = 0; view < view_tables(rig.resolved).size(); ++view) {
    const std::string& name = rig.views[view].name;
    InactiveKeys keys(rig, view_tables(rig.resolved)[view],
                      name == first_view_name ? "the view" : "view " + in_quotes(name));
    find_inactive_view_keys(rig, rig.views[view], keys);
    warnings.insert(warnings.end(), keys.warnings().begin(), keys.warnings().end());
  }

  for (std::size_t isp = 0; isp < rig.isps.size(); ++isp) {
    if (rig.isps[isp].pipeline == IspSpec::Pipeline::full && !rig.isp_devices[isp].full_pipeline) {
      warnings.push_back(fmt::format(
          "{}: isp {} is {}, which is given only the stages of pipeline = \"basic\": it gets no defect correction, "
          "denoising, local tone mapping, sharpening, colour table or warp",
          rig.label, in_quotes(rig.isps[isp].name), rig.isp_devices[isp].hardware));
    }
  }

  const std::vector<std::size_t> pieces = pieces_of(*rig.overlaps, rig.cameras.size());
  for (std::size_t camera = 0; camera < rig.cameras.size(); ++camera) {
    const std::string subject = "camera " + in_quotes(rig.names[camera]);
    for (const auto& texts : {rig.cameras[camera].source->info().warnings, exceptions_for(rig, camera, pieces)}) {
      for (const std::string& text : texts) {
        warnings.push_back(fmt::format("{}: {} {}", rig.label, subject, text));
      }
    }
    // Cameras that share a calibration file share most of what is said of it.
    std::ranges::copy_if(rig.lens_outcomes.at(rig.names[camera]).warnings, std::back_inserter(warnings),
                         [&](const std::string& text) { return std::ranges::count(warnings, text) == 0; });
    InactiveKeys keys(rig, camera_table(rig, camera), subject);
    find_inactive_scheduling_keys(rig, camera, keys);
    find_inactive_camera_keys(rig, camera, keys);
    if (is_raw(rig.cameras[camera])) {
      find_keys_overruled_by_group(rig, camera, keys);
    }
    warnings.insert(warnings.end(), keys.warnings().begin(), keys.warnings().end());
  }
  return warnings;
}

}  // namespace chorus
