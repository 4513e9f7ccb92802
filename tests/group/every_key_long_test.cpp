#include <map>
#include <set>
#include <sstream>

#include <fmt/format.h>

#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/film.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

/// A value for a key of the second camera that differs clearly from its default, and other keys that it may need.
struct Sample {
  std::string assignment;
  Changes context;
};

std::vector<Sample> exposure_samples() {
  const std::string flicker = "ae.anti_flicker=strict";
  return {{"ae.mode=locked"},
          {"ae.mode=manual", {"ae.exposure_us=900"}},
          {"ae.exposure_us=300"},
          {"ae.analog_gain=4"},
          {"ae.digital_gain=3"},
          {"ae.iris=0.25"},
          {"ae.iris=0.25", {"motors.p_iris=[1, 0.5, 0.25]"}},
          {"ae.target=0.4"},
          {"ae.target=0.4", {"ae.target_by_lux=[[1, 0.1]]"}},
          {"ae.target_by_lux=[[1, 0.4]]"},
          {"ae.bias_ev=1"},
          {"ae.bias_ev=1", {"ae={mode='manual', exposure_us=900}"}},
          {"ae.tolerance_ev=2"},
          {"ae.time_constant_up_s=2"},
          {"ae.time_constant_down_s=2"},
          {"ae.delay_up_s=1"},
          {"ae.delay_down_s=1"},
          {"ae.speed_up=0.02"},
          {"ae.speed_down=0.02"},
          {"ae.delay_up=30"},
          {"ae.delay_down=30"},
          {"ae.headroom_ev=0"},
          {"ae.backlight=1"},
          {"ae.highlight_suppression=1"},
          {"ae.metering=spot"},
          {"ae.region=[0, 0, 0.2, 0.2]"},
          {"ae.region=[0, 0, 0.2, 0.2]", {"ae.metering=centre"}},
          {"ae.weights=[[1, 0], [0, 0]]"},
          {"ae.exposure_range_us=[100, 200]"},
          {"ae.exposure_range_us=[100, 200]", {"ae.exposure_us=300"}},
          {"ae.analog_gain_range=[3, 4]"},
          {"ae.max_digital_gain=1"},
          {"ae.route=[[100, 1], [100, 16]]"},
          {"ae.min_fps=5"},
          {flicker},
          {"ae.mains_hz=50"},
          {"ae.mains_hz=50", {flicker}},
          {"ae.conversion_gain=high"},
          {"ae.hdr_ratio=[3, 3]"},
          {"ae.hdr_ratio=[3, 3]", {"hdr_exposures=2"}},
          {"ae.dc_iris_us=30000"},
          {"ae.dc_iris_us=30000", {"motors.dc_iris=true"}},
          {"ae.plugin=" CHORUS_EXAMPLE_PLUGIN, {"ae.plugin_options='0.4'"}},
          {"ae.plugin_options='0.4'"}};
}

std::vector<Sample> colour_and_focus_samples() {
  const std::string motor = "motors.focus={}";
  const std::string automatic_night = "night={mode='auto', lux=[1e4, 1e5], delay_s=0}";
  return {{"awb.gains=[1, 3]"},
          {"awb.kelvin=3000"},
          {"awb.kelvin=3000", {"awb.mode=auto"}},
          {"awb.preset=tungsten"},
          {"awb.mode=locked"},
          {"awb.kelvin_range=[2000, 3000]"},
          {"awb.kelvin_range=[2000, 3000]", {"awb.kelvin=5000"}},
          {"awb.offset=[1.3, 1]"},
          {"awb.warmth=1"},
          {"awb.time_constant_s=0.001"},
          {"awb.speed=1"},
          {"awb.plugin_options='x'"},
          {"af.mode=macro"},
          {"af.mode=macro", {motor}},
          {"af.position=0.7", {motor}},
          {"af.position=0.7", {motor, "af.mode=manual"}},
          {"af.hyperfocal=0.7", {motor, "af.mode=fixed"}},
          {"af.hyperfocal=0.7", {motor, "af.mode=macro"}},
          {"af.window=[0, 0, 0.1, 0.1]", {motor, "af.mode=macro"}},
          {"af.trigger=1", {motor, "af.mode=macro"}},
          {"af.zoom=2", {motor}},
          {"af.zoom=2", {motor, "motors.zoom.tracking=[[0, 1, 0, 500], [900, 3, 100, 800]]"}},
          {"af.plugin_options='x'", {motor}},
          {"night.mode=night"},
          {"night.lux=[1e4, 1e5]"},
          {"night.lux=[1e-4, 2e-4]", {automatic_night}},
          {"night.delay_s=100", {automatic_night}},
          {"night.fill_light=0.3"},
          {"night.fill_light=0.3", {"night.mode=night"}}};
}

std::vector<Sample> tuning_samples(Folder& folder) {
  const std::string matrix = "[[1.2, -0.2, 0], [0, 1, 0], [0.3, 0, 0.7]]";
  const std::string plane = "[[1, 2], [2, 1]]";
  const std::string meshes = fmt::format("tuning.meshes=[{{kelvin=5000, red={0}, green={0}, blue={0}}}]", plane);
  return {{"tuning.file=" + folder.write("tuning.toml", "tuning.black_level = 0.2").string()},
          {"tuning.black_level=0.2"},
          {"tuning.black_level=0.2", {"stages.black_level.mode=bypass"}},
          {"tuning.black_level_by_gain=[[1, 0.2]]"},
          {"tuning.white_level=0.5"},
          {"tuning.awb_curve=[[3000, 1, 0.3], [7000, 0.3, 1]]"},
          {"tuning.awb_usual_kelvin=4200"},
          {"tuning.awb_priors=[{lux=0, prior=[[3000, 0], [6000, 20]]}]"},
          {"tuning.colour_matrix=" + matrix},
          {"tuning.matrices=[{kelvin=5000, matrix=" + matrix + "}]"},
          {"tuning.shading=[1, 2]"},
          {meshes},
          {meshes, {"tuning.shading=[1, 2]"}},
          {"tuning.meshes_cover=array"},
          {"tuning.meshes_cover=array", {meshes}},
          {"tuning.meshes_cover=array", {meshes, "window={array=[400, 300], crop=[0, 0, 200, 150]}"}},
          {"tuning.vignetting_by_gain=[[1, 0.5]]"},
          {"tuning.vignetting_by_gain=[[1, 0.5]]", {meshes}},
          {"tuning.vignetting_by_gain=[[1, 0.5]]",
           {fmt::format("tuning.meshes=[{{kelvin=5000, red={0}, green={0}, blue={0}}}, "
                        "{{kelvin=5000, vignetting=0, red={1}, green={1}, blue={1}}}]",
                        plane, "[[1, 1], [1, 1]]")}},
          {"tuning.saturation_by_gain=[[1, 0.2]]"},
          {"tuning.gamma=[[0, 0], [1, 1]]"},
          {"tuning.sensitivity=2"},
          {"tuning.noise=[0.05, 0.01]"},
          {"tuning.defects=[[9, 9], [12, 10], [20, 15]]"}};
}

std::vector<Sample> stage_samples(Folder& folder) {
  const std::string cube =
      "stages.cube_file=" +
      folder.write("a.cube", "LUT_3D_SIZE 2\n1 1 1\n0 1 1\n1 0 1\n0 0 1\n1 1 0\n0 1 0\n1 0 0\n0 0 0\n").string();
  std::vector<Sample> samples{{"stages.decompand=[[0, 0], [0.5, 1], [1, 8]]"},
                              {cube},
                              {"stages.cube.strength=0.2", {cube}},
                              {"stages.shading.strength=0.2", {"tuning.shading=[1, 2]"}},
                              {"stages.gamma.by_gain=[[1, 0.2]]"},
                              {"stages.gamma.by_gain=[[1, 0.2]]", {"stages.gamma.strength=1"}},
                              {"stages.gamma.strength=0.2", {"stages.gamma.mode=auto"}},
                              {"stages.brightness=0.2"},
                              {"stages.contrast=2"},
                              {"stages.saturation=3"},
                              {"stages.hue_deg=90"},
                              {"stages.monochrome=true"},
                              {"stages.yuv_matrix=bt601"},
                              {"stages.yuv_range=limited"}};
  for (const char* stage : {"black_level", "shading", "colour_matrix", "gamma", "defects", "hdr_motion", "denoise",
                            "demosaic", "local_tone", "sharpen"}) {
    samples.push_back({fmt::format("stages.{}.mode=bypass", stage)});
  }
  for (const char* stage :
       {"green_balance", "temporal_denoise", "global_tone", "dehaze", "luma_denoise", "chroma_denoise"}) {
    samples.push_back({fmt::format("stages.{}.strength=1", stage)});
  }
  return samples;
}

std::vector<Sample> all_samples(Folder& folder) {
  std::vector<Sample> all = exposure_samples();
  for (const auto& more : {colour_and_focus_samples(), tuning_samples(folder), stage_samples(folder)}) {
    all.insert(all.end(), more.begin(), more.end());
  }
  return all;
}

// Such as `ae.target`, or `stages.gamma` for any key of that stage.
std::string key_of(const Sample& sample) {
  return sample.assignment.substr(0, sample.assignment.find_first_of(".=", sample.assignment.find('.') + 1));
}

/// Two overlapping cameras under a warm light with a lamp in view. The light falls out of the sensor's reach and rises
/// again, and the view changes its colour with the exposure.
class TwoCameras {
 public:
  TwoCameras() {
    const auto scene = [](float u, float v) {
      const bool lamp = std::abs(u - 0.55F) < 0.02F && std::abs(v - 0.45F) < 0.04F;
      return lamp ? Rgb::all(400) : grey_tiles(u, v) * Rgb{1, 1, 0.6F + u * 0.8F};
    };
    panorama_ = panorama(folder_, scene);
    write_png(folder_ / "processed.png", painted({32, 24}, [](float u, float v) { return Rgb{u, v, 0.4F} * 0.4F; }));
  }

  [[nodiscard]] Rig rig(const Changes& group, bool raw, const Changes& second_camera) const {
    Changes changes{panorama_,
                    "scene.luminance=30",
                    "scene.kelvin=3500",
                    "event=[{at=0.1, light_ev=-9}, {at=0.4, light_ev=1}]",
                    "group.overlap=[{cameras=['c0', 'c1'], rectangles=[[0, 0, 12, 24], [0, 0, 12, 24]]}]",
                    "camera.c0.source={type='sim', size=[32, 24]}",
                    "camera.c0.sensor=imx477"};
    changes.insert(changes.end(), group.begin(), group.end());
    changes.push_back(
        raw ? "camera.c1={sensor='imx477', source={type='sim', size=[32, 24]}}"
            : fmt::format("camera.c1.source={{type='files', path='{}'}}", (folder_ / "processed.png").string()));
    for (const std::string& change : second_camera) {
      changes.push_back("camera.c1." + change);
    }
    return rig_of("camera = [{name = 'c0'}, {name = 'c1'}]", changes);
  }

 private:
  Folder folder_;
  std::string panorama_;
};

// All that a user can see of a run.
std::string output_of(const Rig& rig) {
  std::string output;
  run(rig, 24, [&](const FrameSet& set) {
    for (const CameraFrame& frame : set.cameras) {
      const Actuators moved = frame.control.value_or(ControlStatus{}).actuators;
      output += fmt::format("{} {} {} {} {} {}", frame.exposure.total().count(), moved.focus, moved.zoom,
                            moved.iris_drive, moved.ir_cut, moved.fill_light);
      if (frame.picture) {
        output.append(reinterpret_cast<const char*>(frame.picture->row(0)), frame.picture->format().bytes());
      }
    }
  });
  return output;
}

// The warning that names a table around the sample's key, or that names the key and is new with it.
std::string warning_about(const Sample& sample, const Rig& with, const Rig& without) {
  for (const std::string& warning : with.warnings()) {
    std::istringstream words(warning.substr(std::min(warning.find(", so "), warning.size())));
    for (std::string word; words >> word;) {
      std::erase(word, ',');
      const bool is_new = std::ranges::count(without.warnings(), warning) == 0;
      if (sample.assignment.starts_with(word + ".") || (is_new && sample.assignment.starts_with(word + "="))) {
        return warning;
      }
    }
  }
  return {};
}

TEST_CASE("every key of a camera's controls has a sample, or needs what a test of its own gives it") {
  Folder folder;
  // Plug-ins for these two roles are tested as C++ algorithms, and warps are refused beside overlaps.
  std::set<std::string> covered{"awb.plugin",
                                "af.plugin",
                                "stages.undistort",
                                "stages.crop",
                                "stages.STAGE",
                                "stages.flip_vertical",
                                "stages.flip_horizontal"};
  for (const Sample& sample : all_samples(folder)) {
    covered.insert(key_of(sample));
  }
  RigSpec blank;
  int keys = 0;
  for (const SettingEntry& entry :
       describe_settings([&](Section& file) { read_rig(file, *builtin_devices(1), blank); })) {
    for (const std::string table : {"ae.", "awb.", "af.", "night.", "tuning.", "stages."}) {
      if (entry.table == "camera." + table) {
        CHECK_MESSAGE(covered.contains(table + entry.key), table, entry.key);
        ++keys;
      }
    }
  }
  CHECK_GT(keys, 100);
}

TEST_CASE(
    "in every mode, on a raw and on a processed camera, a key either changes the output or is said to do nothing") {
  Folder folder;
  const TwoCameras cameras;
  std::map<bool, int> verdicts;
  for (const std::string mode : {"independent", "shared", "follow", "stitch"}) {
    for (const auto& [raw, pipeline] : {std::pair{true, "basic"}, {true, "full"}, {false, "basic"}}) {
      const Changes group{"group.mode=" + mode, fmt::format("isp.isp0.pipeline={}", pipeline)};
      std::map<Changes, std::string> baselines;
      for (const Sample& sample : all_samples(folder)) {
        const std::string key = key_of(sample);
        const bool about_pixels = key.starts_with("stages.") || key.starts_with("tuning.");
        if ((pipeline == std::string("full") && !about_pixels) ||
            (!raw && sample.context == Changes{"hdr_exposures=2"})) {
          continue;
        }
        Changes changes = sample.context;
        const Rig without = cameras.rig(group, raw, changes);
        changes.push_back(sample.assignment);
        const Rig with = cameras.rig(group, raw, changes);
        if (!baselines.contains(sample.context)) {
          baselines[sample.context] = output_of(without);
        }
        const bool acts = output_of(with) != baselines[sample.context];
        const std::string warning = warning_about(sample, with, without);
        const std::string where = fmt::format("{}, {}, {}: {}; {}", mode, raw ? "raw" : "processed", pipeline,
                                              fmt::join(changes, " "), warning);
        CHECK_MESSAGE((acts || !warning.empty()), "silently ignored: ", where);
        CHECK_MESSAGE(!(acts && warning.ends_with(" nothing")), "wrongly said to do nothing: ", where);
        ++verdicts[acts];
      }
    }
  }
  MESSAGE(verdicts[true], " cases act, and ", verdicts[false], " are said not to");
}

TEST_CASE("in every mode, a key that frames a source either changes the output or is said to do nothing") {
  const TwoCameras cameras;
  for (const std::string mode : {"independent", "shared", "follow", "stitch"}) {
    const Changes group{"group.mode=" + mode};
    const Rig without = cameras.rig(group, false, {});
    for (const std::string key : {"source.rotate=180", "source.mirror=true", "source.crop=[8, 0, 24, 24]"}) {
      CHECK_MESSAGE(output_of(cameras.rig(group, false, {key})) != output_of(without), mode, ": ", key);
    }
    const Sample untagged{"source.orientation_tag=honour"};
    CHECK_HAS(warning_about(untagged, cameras.rig(group, false, {untagged.assignment}), without), "does nothing");
  }
}

TEST_CASE("group.render_from changes the output in every mode") {
  const TwoCameras cameras;
  for (const std::string mode : {"independent", "shared", "follow", "stitch"}) {
    const Rig with = cameras.rig({"group.mode=" + mode, "group.render_from=previous_set"}, true, {});
    const Rig without = cameras.rig({"group.mode=" + mode}, true, {});
    CHECK_MESSAGE(output_of(with) != output_of(without), mode);
    CHECK(std::ranges::equal(with.warnings(), without.warnings()));
  }
}

}  // namespace
}  // namespace chorus::test
