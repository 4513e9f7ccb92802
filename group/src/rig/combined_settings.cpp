#include <algorithm>

#include "chorus/core/error.hpp"
#include "core/internal/rendering/local_tone_weights.hpp"
#include "group/src/rig/rig_settings.hpp"
#include "group/src/rig/warnings.hpp"

namespace chorus {
namespace {

// For each camera, points all over the parts of its frame that another camera sees too.
std::vector<std::vector<FramePoint>> shared_points(const RigSpec& rig) {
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
  return shared;
}

// Every camera's limits hold, and any camera's lock. Of speeds, usual lights and priors, the first that is given
// counts.
GroupWhiteSettings combined_white_settings(const RigSpec& rig) {
  const std::size_t first = first_colour_camera(rig, [](std::size_t /*camera*/) { return true; }).value_or(0);
  const auto first_that = [&](const auto& holds) -> const ControlSettings& {
    const auto camera = first_colour_camera(rig, [&](std::size_t index) { return holds(rig, index); });
    return *rig.cameras[camera.value_or(first)].control;
  };
  const auto knows_curve = [](const RigSpec& spec, std::size_t camera) {
    return spec.cameras[camera].control->tuning.colour.curve_known;
  };

  GroupWhiteSettings white{first_that(gives_awb_speed).awb, first_that(knows_curve).tuning.colour};
  white.colour.usual_light = first_that(gives_usual_light).tuning.colour.usual_light;
  white.colour.priors = first_that(gives_light_priors).tuning.colour.priors;
  white.awb.mode = ControlMode::automatic;
  Range& range = white.awb.kelvin_range = AwbSettings{}.kelvin_range;
  for (const RigCamera& camera : rig.cameras) {
    if (const AwbSettings& own = camera.control->awb; sees_raw_colour(camera)) {
      white.awb.mode = own.mode == ControlMode::locked ? own.mode : white.awb.mode;
      const Range common{std::max(range.low, own.kelvin_range.low), std::min(range.high, own.kelvin_range.high)};
      range = common.low <= common.high ? common : range;
    }
  }
  return white;
}

}  // namespace

std::optional<std::size_t> first_colour_camera(const RigSpec& rig, const std::function<bool(std::size_t)>& holds) {
  for (std::size_t camera = 0; camera < rig.cameras.size(); ++camera) {
    if (sees_raw_colour(rig.cameras[camera]) && holds(camera)) {
      return camera;
    }
  }
  return std::nullopt;
}

bool gives_awb_speed(const RigSpec& rig, std::size_t camera) {
  const SettingValue& table = camera_table(rig, camera);
  return find_dotted(table, "awb.speed") != nullptr || find_dotted(table, "awb.time_constant_s") != nullptr;
}

bool gives_usual_light(const RigSpec& rig, std::size_t camera) {
  return rig.cameras[camera].control->tuning.colour.usual_light.has_value();
}

bool gives_light_priors(const RigSpec& rig, std::size_t camera) {
  return !rig.cameras[camera].control->tuning.colour.priors.empty();
}

void fit_to_mode(RigSpec& rig) {
  const bool stitches = rig.mode == GroupMode::stitch;
  if (stitches && rig.overlaps->empty()) {
    throw InputError(rig.surface ? "has mode = \"stitch\", but its cameras share no overlap on the surface: check "
                                   "their poses, fov_deg and masks"
                                 : "has mode = \"stitch\", which needs overlaps: give group.surface, [[group.overlap]] "
                                   "or group.overlap_map");
  }
  // Each camera's local tone map differs, so in an overlap it would show as a seam.
  const std::vector<std::vector<FramePoint>> shared = shared_points(rig);
  for (std::size_t camera = 0; camera < shared.size(); ++camera) {
    if (rig.cameras[camera].control->stages.full) {
      ControlSettings control = *rig.cameras[camera].control;
      control.local_tone_weights = stitches ? local_tone_weights_for(shared[camera]) : std::vector<float>();
      rig.cameras[camera].control = std::make_shared<const ControlSettings>(std::move(control));
    }
  }
}

void combine_camera_settings(RigSpec& rig) {
  rig.white = combined_white_settings(rig);
  rig.night_mode_given.clear();
  for (std::size_t camera = 0; camera < rig.cameras.size(); ++camera) {
    rig.night_mode_given.push_back(is_raw(rig.cameras[camera]) &&
                                   find_dotted(camera_table(rig, camera), "night.mode") != nullptr);
  }
  rig.warnings = find_warnings(rig);
}

}  // namespace chorus
