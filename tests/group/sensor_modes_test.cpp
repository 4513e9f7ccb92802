#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "core/internal/sensor/description.hpp"
#include "group/internal/rig_spec.hpp"
#include "tests/hw/v4l2/board_runs.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

/// The camera of a Pi 4, whose driver tells which part of the array each mode shows.
RigCamera pi4_camera(Size size, Changes changes) {
  changes.push_back(fmt::format("camera.camera.source.size=[{}, {}]", size.width, size.height));
  return rig_on(pi4_board(), shipped_board_rig("pi4"), changes).spec().cameras[0];
}

/// The module's sensor is upside down, so these flips mirror its picture.
Changes mirrored_with(const std::string& change) {
  return {change, "camera.camera.source.hflip=false", "camera.camera.source.fourcc=pGAA"};
}

TEST_CASE("a Raspberry Pi's shading table is cut and flipped to the sensor's mode") {
  NEEDS_DATA();
  const std::string tuned =
      "camera.camera.tuning.file=" + data_path("data/tuning/raspberrypi/vc4-imx219.json").string();
  const auto mesh_at = [](Size size, const Changes& changes) {
    return *pi4_camera(size, changes).control->tuning.shading_at(Kelvin{5000});
  };
  const GainMesh whole = mesh_at({1640, 1232}, {tuned});
  const GainMesh cropped = mesh_at({1920, 1080}, {tuned});
  CHECK_GT(whole.at(0, 0).g, 2.1);
  // As libcamera has it.
  CHECK_NEAR(cropped.at(0, 0).g, 1.44, 0.01);
  CHECK_NEAR(mesh_at({1920, 1080}, mirrored_with(tuned)).at(1, 0).r, cropped.at(0, 0).r, 1e-4);
  CHECK_GT(std::abs(cropped.at(1, 0).r - cropped.at(0, 0).r), 0.005);
}

TEST_CASE("a lens that was calibrated on the whole array follows the mode's crop, binning and flips") {
  const std::string lens = "camera.camera.lens={model='pinhole', size=[3280,2464], fx=2700, fy=2700, cx=1650, cy=1220}";
  const Vector3 ray{0.1, -0.05, 1};
  const auto pixel_in = [&](Size size, const Changes& changes) {
    const FramePoint point = pi4_camera(size, changes).spec.lens->project(ray).value();
    return std::pair(point.u * static_cast<float>(size.width), point.v * static_cast<float>(size.height));
  };
  // On the array the ray lands at (1920.5, 1085.5), counted from its corner. The sensor is upside down, so the crop
  // of 1080p starts 680 and 692 from there, and that of VGA 1000 and 752.
  const auto check = [](std::pair<float, float> pixel, double x, double y) {
    CHECK_NEAR(pixel.first, x, 0.01);
    CHECK_NEAR(pixel.second, y, 0.01);
  };
  check(pixel_in({1640, 1232}, {lens}), 960.25, 542.75);
  check(pixel_in({1920, 1080}, {lens}), 1240.5, 393.5);
  check(pixel_in({640, 480}, {lens}), 460.25, 166.75);
  Changes mirrored = mirrored_with(lens);
  mirrored.emplace_back("camera.camera.lens.window={}");
  check(pixel_in({1920, 1080}, mirrored), 1920 - 1240.5, 393.5);
}

Tuning tuning_from(const nlohmann::json& file, Size frame) {
  Folder folder;
  const std::string path = folder.write("tuning.json", file.dump());
  return rig_of(plain_rig(1, frame), {"defaults.tuning.file=" + path}).spec().cameras[0].control->tuning;
}

TEST_CASE("a Raspberry Pi tuning may have extreme matrices, and only a strength for its shading") {
  const Tuning tuning = tuning_from(nlohmann::json::parse(R"({"version": 2.0, "target": "bcm2835", "algorithms": [
    {"rpi.alsc": {"corner_strength": 2.0}},
    {"rpi.ccm": {"ccms": [{"ct": 2500, "ccm": [1.5, -0.3, -0.2, -0.4, 1.6, -0.2, 0.1, -4.4, 5.3]},
                          {"ct": 55792, "ccm": [1.6, -0.4, -0.2, -0.3, 1.6, -0.3, 0.0, -0.5, 1.5]}]}}]})"),
                                    {64, 48});
  REQUIRE_EQ(tuning.colour.matrices.size(), 2);
  CHECK_EQ(tuning.colour.matrices[1].temperature.value, 55792);
  CHECK_NEAR(tuning.colour.matrices[0].matrix[2][2], 5.3, 1e-6);
  const GainMesh mesh = *tuning.shading_at(Kelvin{5000});
  CHECK_NEAR(mesh.at(0.5, 0.5).g, 1, 0.02);
  CHECK_NEAR(mesh.at(0, 0).g, 1.9, 0.1);
}

TEST_CASE("Rockchip's shading is that of the frames' resolution, and undoes less vignetting at high gain") {
  NEEDS_DATA();
  auto file =
      nlohmann::json::parse(contents(data_path("data/tuning/rockchip/imx415_CMK-OT2022-PX1_IR0147-50IRC-8M-F20.json")));
  const Tuning own = tuning_from(file, {64, 36});
  const double least_share = own.vignetting_by_gain.at(1000);
  CHECK_LT(least_share, own.vignetting_by_gain.at(1));
  CHECK_LT(own.shading_at(Kelvin{6500}, least_share)->at(0, 0).g, own.shading_at(Kelvin{6500})->at(0, 0).g - 0.05);

  // Flat tables for another shape come first.
  const nlohmann::json flattened = file.flatten();
  for (const auto& entry : flattened.items()) {
    if (const std::string& key = entry.key(); key.ends_with("/tableAll/0/resolution")) {
      auto& tables = file[nlohmann::json::json_pointer(key).parent_pointer().parent_pointer()];
      nlohmann::json flat = tables[0];
      flat["resolution"] = "1600x1200";
      for (const char* plane : {"lsc_samples_red", "lsc_samples_greenR", "lsc_samples_greenB", "lsc_samples_blue"}) {
        flat[plane]["uCoeff"] = std::vector<int>(289, 1024);
      }
      tables.insert(tables.begin(), flat);
    }
  }
  CHECK(tuning_from(file, {64, 36}).shading_at(Kelvin{6500})->gains == own.shading_at(Kelvin{6500})->gains);
  CHECK_EQ(tuning_from(file, {64, 48}).shading_at(Kelvin{6500})->at(0, 0).g, 1);
}

TEST_CASE("an imx415's black is 50 of 1024, and an imx296 exposes 14.26 µs beyond its lines") {
  CHECK_NEAR(shipped_sensor("imx415").black_level, 50.0 / 1024, 1e-6);
  const SensorMode mode =
      rig_of(plain_rig(1), {"defaults.sensor=imx296"}).spec().cameras[0].source->info().mode.value();
  CHECK_NEAR((mode.exposure({10, 0, mode.frame_lines}).time - 10 * mode.line_time).count(), 14.26e-6, 1e-10);
  CHECK_EQ(mode.registers({10 * mode.line_time + Seconds{14.3e-6}}).exposure_lines, 10);
  CHECK_EQ(mode.registers({10 * mode.line_time + Seconds{14.2e-6}}).exposure_lines, 9);
}

}  // namespace
}  // namespace chorus::test
