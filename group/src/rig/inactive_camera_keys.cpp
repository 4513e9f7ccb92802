#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "group/src/rig/rig_settings.hpp"
#include "group/src/rig/warnings.hpp"

namespace chorus {
namespace {

void check_taken_over(const RigSpec& rig, const RigCamera& camera, InactiveKeys& keys) {
  const ManualRange range = camera.source->info().manual_range.value_or(ManualRange{});
  keys.when(rig.mode == GroupMode::independent, "controls itself in independent mode", {"ae", "awb"});
  keys.when(range.least.kelvin == range.most.kelvin, "has no white-balance control", {"awb"});
  KeyList inactive =
      keys.all_of("ae", {"target", "bias_ev", "metering", "region", "weights", "exposure_range_us", "mains_hz"});
  std::ranges::move(keys.all_of("awb", {"kelvin_range"}), std::back_inserter(inactive));
  keys.when(true, "delivers processed pictures", inactive);
}

void check_processed(const RigCamera& camera, bool simulated, InactiveKeys& keys) {
  KeyList inactive =
      can_be_taken_over(camera) ? KeyList{"motors", "af", "night"} : KeyList{"motors", "ae", "awb", "af", "night"};
  // A simulated camera's own exposure control drives the sensor that the rig names.
  if (!simulated) {
    inactive.insert(inactive.begin(), "sensor");
  }
  std::ranges::move(keys.all_of("stages", {"shading"}), std::back_inserter(inactive));
  // Lens shading is the one correction of its own that a processed camera gets.
  const KeyList shading = camera.control->tuning.shading.empty()
                              ? KeyList{}
                              : KeyList{"file", "shading", "meshes", "meshes_cover", "vignetting_by_gain"};
  std::ranges::move(keys.all_of("tuning", shading), std::back_inserter(inactive));
  keys.when(true, "delivers processed pictures", inactive);
}

void check_exposure_abilities(const RigCamera& camera, InactiveKeys& keys) {
  const SourceInfo& source = camera.source->info();
  const Motors& motors = *camera.spec.motors;
  const AeSettings& ae = camera.control->ae;
  keys.when(!source.mode, "has no control of its sensor's exposure",
            keys_in("ae", {"exposure_us", "analog_gain", "iris", "exposure_range_us", "analog_gain_range", "route",
                           "headroom_ev", "min_fps", "anti_flicker", "mains_hz", "conversion_gain", "hdr_ratio"}));
  keys.when(motors.iris_steps.size() < 2, "has no motors.p_iris", {"ae.iris"});
  keys.when(!motors.dc_iris, "has no motors.dc_iris", {"ae.dc_iris_us"});
  keys.when(source.mode && source.mode->conversion_gain == 1, "has a sensor with one conversion gain",
            {"ae.conversion_gain"});
  keys.when(source.format.exposures == 1, "has one exposure in each frame", {"ae.hdr_ratio"});
  keys.when(ae.min_fps && *ae.min_fps * camera.spec.period.count() >= 1, "has an fps of no more than that",
            {"ae.min_fps"});
}

void check_exposure(const AeSettings& ae, const SettingValue& table, InactiveKeys& keys) {
  keys.when(ae.mode == ControlMode::manual, "has manual exposure", metering_keys());
  keys.when(ae.exposure_us.has_value(), "has a fixed ae.exposure_us", {"ae.exposure_range_us"});
  keys.when(ae.analog_gain.has_value(), "has a fixed analogue gain", {"ae.analog_gain_range"});
  keys.when(ae.digital_gain.has_value(), "has a fixed digital gain", {"ae.max_digital_gain", "ae.headroom_ev"});
  keys.when(ae.exposure_us && ae.analog_gain && ae.digital_gain, "has a fixed time and fixed gains", {"ae.route"});
  keys.when(ae.anti_flicker == AeSettings::AntiFlicker::off, "has ae.anti_flicker off", {"ae.mains_hz"});
  keys.when(!ae.target_by_lux.empty(), "has ae.target_by_lux", {"ae.target"});

  const SettingValue* metering = find_dotted(table, "ae.metering");
  const bool has_region = find_dotted(table, "ae.region") != nullptr;
  const std::string pattern = metering != nullptr ? lower_case(metering->text) : has_region ? "region" : "weights";
  const std::string reason = fmt::format("has ae.metering = \"{}\"", pattern);
  keys.when(pattern != "region", reason, {"ae.region"});
  keys.when(pattern != "weights", reason, {"ae.weights"});
}

void check_colour(const RigSpec& rig, std::size_t index, InactiveKeys& keys) {
  const RigCamera& camera = rig.cameras[index];
  const bool mono = !sees_raw_colour(camera);
  const bool leads = rig.mode == GroupMode::follow && rig.leader == index;
  keys.when(mono && !leads, "is monochrome",
            {"awb", "tuning.awb_curve", "tuning.awb_usual_kelvin", "tuning.awb_priors"});
  keys.when(mono, "is monochrome",
            {"tuning.colour_matrix", "tuning.matrices", "tuning.saturation_by_gain", "stages.colour_matrix",
             "stages.saturation", "stages.hue_deg", "stages.chroma_denoise"});

  const bool manual = camera.control->awb.mode == ControlMode::manual;
  keys.when(manual, "has manual white balance",
            {"awb.kelvin_range", "awb.speed", "awb.time_constant_s", "tuning.awb_usual_kelvin", "tuning.awb_priors"});
  keys.when(!camera.control->tuning.colour.curve_known, "has neither a sensor nor a tuning.awb_curve",
            {"tuning.awb_priors"});
  keys.when(!manual, "has an awb.mode other than manual", {"awb.gains", "awb.kelvin", "awb.preset"});
}

void check_focus(const RigCamera& camera, InactiveKeys& keys) {
  using Mode = AfSettings::Mode;
  const Motors& motors = *camera.spec.motors;
  const Mode mode = camera.control->af.mode;
  const bool searches = mode == Mode::continuous || mode == Mode::one_shot;
  keys.when(!motors.focus && !motors.zoom, "has no motors.focus or motors.zoom", {"af"});
  keys.when(!motors.focus, "has no motors.focus", keys.all_of("af", {"zoom"}));
  keys.when(!motors.zoom, "has no motors.zoom", {"af.zoom"});
  keys.when(mode != Mode::manual, "has an af.mode other than manual", {"af.position"});
  keys.when(!searches, "has an af.mode that does not search", {"af.window", "af.trigger"});
  keys.when(!searches && mode != Mode::fixed, "has an af.mode that neither searches nor is fixed", {"af.hyperfocal"});
}

void check_night(const RigSpec& rig, std::size_t index, InactiveKeys& keys) {
  using Mode = NightSettings::Mode;
  const auto stays_at_day = [](const RigCamera& camera) { return camera.control->night.mode == Mode::day; };
  const bool goes_with_group = rig.mode != GroupMode::independent && !rig.night_mode_given[index];
  keys.when(rig.cameras[index].control->night.mode != Mode::automatic, "has a night.mode other than auto",
            {"night.lux", "night.delay_s"});
  keys.when(goes_with_group ? std::ranges::all_of(rig.cameras, stays_at_day) : stays_at_day(rig.cameras[index]),
            "never switches to night", {"night.fill_light"});
}

void check_algorithms(const ControlSettings& control, InactiveKeys& keys) {
  keys.when(!control.ae.algorithm.factory, "has the built-in AE", {"ae.plugin_options"});
  keys.when(!control.awb.algorithm.factory, "has the built-in AWB", {"awb.plugin_options"});
  keys.when(!control.af.algorithm.factory, "has the built-in AF", {"af.plugin_options"});
}

void check_tuning(const ControlSettings& control, const SettingValue& table, InactiveKeys& keys) {
  for (const auto& [plain, by_condition] : {std::pair{"tuning.colour_matrix", "tuning.matrices"},
                                            {"tuning.shading", "tuning.meshes"},
                                            {"tuning.black_level", "tuning.black_level_by_gain"}}) {
    keys.when(find_dotted(table, plain) != nullptr, fmt::format("has {}", plain), {by_condition});
  }
  keys.when(control.tuning.shading.empty(), "has no tuning.shading or tuning.meshes",
            {"stages.shading", "tuning.meshes_cover"});
  keys.when(control.tuning.shading.size() < 2, "has no tuning.meshes for two shares of the vignetting",
            {"tuning.vignetting_by_gain"});
}

void check_stage_strengths(const SettingValue& table, InactiveKeys& keys) {
  // The tuning that each stage applies.
  const std::map<std::string, KeyList> applied_by{
      {"stages.black_level", {"tuning.black_level", "tuning.black_level_by_gain"}},
      {"stages.shading", {"tuning.shading", "tuning.meshes"}},
      {"stages.colour_matrix", {"tuning.colour_matrix", "tuning.matrices", "tuning.saturation_by_gain"}},
      {"stages.gamma", {"tuning.gamma"}},
      {"stages.defects", {"tuning.defects"}},
      {"stages.cube", {"stages.cube_file"}}};
  for (const std::string& stage : keys.all_of("stages")) {
    const SettingValue& keys_of_stage = *find_dotted(table, stage);
    std::string mode = lower_case(keys_of_stage.text_of("mode"));
    if (mode.empty()) {
      mode = keys_of_stage.find("strength") != nullptr ? "manual" : "auto";
    }
    const std::string reason = fmt::format("has {}.mode = \"{}\"", stage, mode);
    keys.when(mode != "manual", reason, {stage + ".strength"});
    keys.when(mode != "auto", reason, {stage + ".by_gain"});
    if (const auto tuning = applied_by.find(stage); tuning != applied_by.end()) {
      keys.when(mode == "bypass", reason, tuning->second);
    }
  }
}

void check_pipeline(const RigCamera& camera, InactiveKeys& keys) {
  const StageSettings& stages = camera.control->stages;
  KeyList full_only = keys.all_of("stages", {"black_level", "shading", "colour_matrix", "gamma"});
  full_only.insert(full_only.end(), {"tuning.noise", "tuning.defects"});
  keys.when(!stages.full, "has an ISP without pipeline = \"full\"", full_only);
  keys.when(camera.source->info().format.exposures == 1 && stages.companded_reach() == 1,
            "has one exposure in each frame", {"stages.hdr_motion"});
  keys.when(stages.monochrome, "has stages.monochrome", {"stages.saturation", "stages.hue_deg"});
}

bool has_framing_keys(const RigSpec& rig, std::size_t index) {
  return has_source_type(rig, index, "files") || has_source_type(rig, index, "v4l2") ||
         has_source_type(rig, index, "gstreamer");
}

// The source's keys do for any camera what these stages do only for a raw one on a full pipeline.
void point_to_framing_keys(const RigCamera& camera, InactiveKeys& keys) {
  const bool idle = !is_raw(camera) || !camera.control->stages.full;
  const char* reason = is_raw(camera) ? "has an ISP without pipeline = \"full\"" : "delivers processed pictures";
  for (const auto& [key, instead] : {std::pair{"stages.flip_horizontal", "source.mirror = true"},
                                     {"stages.flip_vertical", "source.rotate = 180 with source.mirror = true"},
                                     {"stages.crop", "source.crop"}}) {
    keys.limited_when(idle, reason, {key}, fmt::format("does nothing; use {}", instead));
  }
}

void check_framing(const RigCamera& camera, const SettingValue& table, InactiveKeys& keys) {
  const SettingValue* rotate = find_dotted(table, "source.rotate");
  const SettingValue* mirror = find_dotted(table, "source.mirror");
  const int degrees = rotate != nullptr ? static_cast<int>(rotate->number) : 0;
  const AeSettings& ae = camera.control->ae;
  keys.limited_when(degrees % 180 != 0 && camera.source->info().mode &&
                        ae.anti_flicker != AeSettings::AntiFlicker::off && ae.mains_hz == 0,
                    "is turned on its side, which hides the bands of flicker", {"ae.anti_flicker"},
                    "needs ae.mains_hz to be sure");

  // A vendor's tables are made for the whole frame as the sensor reads it.
  const bool moved =
      degrees != 0 || (mirror != nullptr && mirror->flag) || find_dotted(table, "source.crop") != nullptr;
  const auto from_file = [&](const char* key) { return find_dotted(table, key) != nullptr && !keys.is_given(key); };
  const bool has_meshes = from_file("tuning.meshes") && find_dotted(table, "tuning.shading") == nullptr &&
                          !(camera.window && from_file("tuning.meshes_cover"));
  keys.limited_when(moved && (has_meshes || (from_file("tuning.defects") && camera.control->stages.full)),
                    "crops, turns or mirrors its source", {"tuning.file"},
                    "must have its meshes and defects for the frames that result");
}

void check_geometry(const RigSpec& rig, std::size_t index, InactiveKeys& keys) {
  // The simulator, a stepper and a third party's source may all use a lens or a pose for themselves.
  const bool unused = !rig.surface && has_framing_keys(rig, index);
  const RigCamera& camera = rig.cameras[index];
  const bool undistorts =
      is_raw(camera) && camera.control->stages.full && !camera.control->stages.undistort.by_gain.empty();
  keys.when(unused, "is in a group without a surface", undistorts ? KeyList{"pose"} : KeyList{"lens", "pose"});
  keys.when(!is_raw(camera) && !can_be_taken_over(camera) && !rig.surface && rig.overlaps->empty(),
            "is neither metered nor matched", {"mask"});
  const SettingValue* cover = find_dotted(camera_table(rig, index), "tuning.meshes_cover");
  keys.when(!camera.window, "has no window", {"tuning.meshes_cover"});
  // A recording keeps its camera's window, so that it can be replayed with another tuning.
  keys.when(!camera.spec.lens && (cover == nullptr || lower_case(cover->text) != "array") &&
                !has_source_type(rig, index, "recording"),
            "has neither a lens nor meshes that cover the array", {"window"});
}

}  // namespace

KeyList metering_keys() {
  return keys_in("ae",
                 {"target", "target_by_lux", "bias_ev", "tolerance_ev", "time_constant_up_s", "time_constant_down_s",
                  "delay_up_s", "delay_down_s", "speed_up", "speed_down", "delay_up", "delay_down", "headroom_ev",
                  "backlight", "highlight_suppression", "metering", "region", "weights", "max_digital_gain"});
}

void find_inactive_camera_keys(const RigSpec& rig, std::size_t index, InactiveKeys& keys) {
  const RigCamera& camera = rig.cameras[index];
  const SettingValue& table = camera_table(rig, index);
  if (has_framing_keys(rig, index)) {
    point_to_framing_keys(camera, keys);
    check_framing(camera, table, keys);
  }
  if (is_raw(camera)) {
    check_exposure_abilities(camera, keys);
    check_exposure(camera.control->ae, table, keys);
    check_colour(rig, index, keys);
    check_focus(camera, keys);
    check_night(rig, index, keys);
    check_algorithms(*camera.control, keys);
    check_pipeline(camera, keys);
  } else {
    if (can_be_taken_over(camera)) {
      check_taken_over(rig, camera, keys);
    }
    check_processed(camera, has_source_type(rig, index, "sim"), keys);
  }
  check_tuning(*camera.control, table, keys);
  check_stage_strengths(table, keys);
  check_geometry(rig, index, keys);
}

}  // namespace chorus
