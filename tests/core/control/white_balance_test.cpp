#include <numeric>
#include <sstream>

#include <fmt/format.h>

#include "core/internal/base/median.hpp"
#include "core/internal/sensor/description.hpp"
#include "core/internal/tuning/tuning.hpp"
#include "core/internal/white_balance/auto_white_balance.hpp"
#include "core/src/white_balance/estimator.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"

namespace chorus::test {
namespace {

double cast_of(const Shot& shot) { return angle_between(shot.light, Rgb::all(1)); }

TEST_CASE("white balance finds a warm or a cool light, and says which") {
  for (const double kelvin : {2800, 4000, 6500}) {
    const Shot shot =
        film(grey_tiles, {fmt::format("scene.kelvin={}", kelvin), "scene.luminance=20", "source.size=[640,480]"})
            .back();
    CHECK_LT(cast_of(shot), 3);
    CHECK_NEAR(shot.temperature.value_or(Kelvin{}).mired(), 1e6 / kelvin, 15);
    CHECK(shot.status().white_converged);
  }
}

TEST_CASE("manual gains, kelvin, presets, range, offset and warmth do what they say") {
  const auto with = [](const char* change) {
    return film(plain_grey, {"scene.kelvin=3200", "scene.luminance=20", change}).back();
  };
  const Shot gains = with("awb.gains=[1.5,2.5]");
  CHECK_NEAR(gains.wb_gains.r, 1.5, 0.01);
  CHECK_NEAR(gains.wb_gains.b, 2.5, 0.01);
  CHECK_LT(cast_of(with("awb.kelvin=3200")), 2);
  CHECK_LT(cast_of(with("awb.preset=tungsten")), 2);
  CHECK_GT(cast_of(with("awb.preset=daylight")), 10);
  CHECK_NEAR(with("awb.kelvin_range=[4500,6500]").temperature.value_or(Kelvin{}).value, 4500, 1);
  const Shot usual = with("awb.warmth=0");
  CHECK_NEAR(with("awb.offset=[1.1,0.9]").wb_gains.r / usual.wb_gains.r, 1.1, 0.01);
  const Shot warm = with("awb.warmth=0.5");
  CHECK_GT(warm.light.r / warm.light.b, 1.3 * usual.light.r / usual.light.b);
}

TEST_CASE("a locked white balance holds what it had, and speed sets how fast a free one moves") {
  const auto last_kelvin = [](const Changes& later) {
    return film(plain_grey, {"scene.kelvin=3000", "scene.luminance=20", "awb.kelvin=6000"}, 60, later)
        .back()
        .temperature.value_or(Kelvin{})
        .value;
  };
  CHECK_NEAR(last_kelvin({"awb.mode=locked"}), 6000, 1);
  CHECK_NEAR(last_kelvin({"awb.mode=auto"}), 3000, 200);
  CHECK_GT(last_kelvin({"awb.mode=auto", "awb.speed=0.01"}), 4000);
}

TEST_CASE("colour matrix and shading follow the temperature, and saturation the gain") {
  const Changes tuned{
      "tuning.matrices=[{kelvin=3000, matrix=[[1,0,0],[0,1,0],[0,0,1]]}, {kelvin=6000, "
      "matrix=[[2,-1,0],[0,1,0],[0,0,1]]}]",
      "tuning.meshes=[{kelvin=3000, red=[[1,1],[1,1]], green=[[1,1],[1,1]], blue=[[1,1],[1,1]]},"
      "{kelvin=6000, red=[[1,2],[1,2]], green=[[1,1],[1,1]], blue=[[1,1],[1,1]]}]"};
  // 4000 K lies half way in mireds.
  const IspParameters between = film(plain_grey, tuned, 20, {"awb.kelvin=4000"}).back().parameters;
  CHECK_NEAR(between.colour_matrix[0][0], 1.5, 0.01);
  CHECK_NEAR(between.mesh->at(1, 0.5F).r, 1.5, 0.02);
  const Shot dark = film(plain_grey, {"scene.luminance=0.2", "tuning.saturation_by_gain=[[1,1],[8,0]]"}).back();
  CHECK_NEAR(dark.parameters.colour_matrix[0][0], dark.parameters.colour_matrix[2][0], 0.001);
}

TEST_CASE("on four real frames the mean error is below grey world's, with and without a curve") {
  NEEDS_DATA();
  struct RealFrame {
    const char* name;
    Rgb gains;                ///< Those that make the checker's grey neutral.
    double grey_world_error;  ///< Like the gains, from the data's own notes.
  };
  const std::array frames{
      RealFrame{"Indoor1", {1.316F, 1, 3.054F}, 2.6}, RealFrame{"Outdoor1", {2.165F, 1, 1.645F}, 8.4},
      RealFrame{"Outdoor2", {2.014F, 1, 1.569F}, 8.0}, RealFrame{"Outdoor4", {1.897F, 1, 1.892F}, 3.8}};
  const auto error_on = [](const RealFrame& frame, Changes changes) {
    changes.push_back(fmt::format("defaults.source.path={}",
                                  data_path(fmt::format("data/raw/{}_2592x1536_8bit_GRBG.raw", frame.name)).string()));
    const Rig rig = rig_of(
        "[defaults]\nsource={type='files', size=[2592,1536], bits=8, "
        "bayer='GRBG'}\ntuning.black_level=0.049\n[[camera]]\nname='c'",
        changes);
    return angle_between(Rgb::all(1) / last_set(rig, 4).cameras[0].wb_gains, Rgb::all(1) / frame.gains);
  };
  double grey_world = 0;
  double without = 0;
  double with = 0;
  for (const RealFrame& frame : frames) {
    const double plain = error_on(frame, {});
    // This sensor has no published curve. These are its greys indoors and in the shade, at guessed temperatures.
    const double curved = error_on(frame, {"defaults.tuning.awb_curve=[[2900, 0.76, 0.33], [6500, 0.48, 0.62]]"});
    MESSAGE(fmt::format("{}: {:.2f}° without a curve, {:.2f}° with", frame.name, plain, curved));
    grey_world += frame.grey_world_error / frames.size();
    without += plain / frames.size();
    with += curved / frames.size();
  }
  MESSAGE(
      fmt::format("mean error {:.2f}° without a curve, {:.2f}° with; grey world {:.2f}°", without, with, grey_world));
  CHECK_LE(without, 3.5);
  CHECK_LE(with, 0.65 * grey_world);
}

/// One scene of the Cube+ set: 32×32 zones of linear RGB in little-endian 16 bit.
CoarseZones cube_scene(std::string_view bytes) {
  const auto value = [&](std::size_t at) {
    return static_cast<float>(static_cast<std::uint8_t>(bytes[2 * at]) +
                              256 * static_cast<std::uint8_t>(bytes[2 * at + 1])) /
           65535;
  };
  Statistics statistics{{32, 32}};
  for (std::size_t zone = 0; zone < statistics.grid.area(); ++zone) {
    statistics.zones.push_back({{value(3 * zone), value(3 * zone + 1), value(3 * zone + 2)}});
  }
  return coarsen(statistics, {16, 16});
}

TEST_CASE("on 1,707 real scenes, without a curve, the mean error is below grey world's" *
          doctest::test_suite("sweep")) {
  NEEDS_DATA();
  constexpr std::size_t scene_bytes = 32 * 32 * 3 * 2;
  const std::string scenes = contents(data_path("data/white-balance/cube_1707x32x32x3.u16"));
  std::istringstream lights(contents(data_path("data/white-balance/cube_lights.csv")));
  std::string header;
  std::getline(lights, header);
  const ColourModel model = default_tuning(nullptr).colour;
  std::vector<double> ours;
  std::vector<double> grey_world;
  Rgb light = Rgb::all(1);
  for (char comma = 0; lights >> light.r >> comma >> light.b;) {
    const CoarseZones zones = cube_scene(std::string_view(scenes).substr(ours.size() * scene_bytes, scene_bytes));
    // The scenes' brightness is unknown, and only a curve would need it.
    const WhitePoint white = AutoWhiteBalance().update({}, usable_colours(zones, nullptr), model, 1, Seconds{1});
    ours.push_back(angle_between(Rgb::all(1) / model.grey(white).gains(), light));
    Rgb sum;
    for (const Zone& zone : zones.zones) {
      sum += zone.mean;
    }
    grey_world.push_back(angle_between(sum, light));
  }
  REQUIRE_EQ(ours.size(), 1707);
  const auto mean_of = [](const std::vector<double>& errors) {
    return std::accumulate(errors.begin(), errors.end(), 0.0) / static_cast<double>(errors.size());
  };
  MESSAGE(fmt::format("mean {:.2f}°, median {:.2f}°; grey world {:.2f}° and {:.2f}°", mean_of(ours), median(ours),
                      mean_of(grey_world), median(grey_world)));
  CHECK_LT(mean_of(ours), mean_of(grey_world));
}

TEST_CASE("the simulated car is not misled by a red floor or by grass" * doctest::test_suite("sweep")) {
  NEEDS_DATA();
  for (const std::string name : {"aerodynamics_workshop", "rooitou_park"}) {
    const Rig rig = data_rig("sim-car", {"scene.path=" + data_path("data/panoramas/" + name + "_1k.hdr").string()});
    // The panoramas are balanced, so their light is the sensor's daylight.
    const Rgb truth = shipped_sensor(rig.cameras()[0].sensor).daylight_white;
    Rgb gains = Rgb::all(1);
    for (const CameraFrame& frame : last_set(rig, 20).cameras) {
      gains = gains * frame.wb_gains;
    }
    const double error = angle_between({std::pow(gains.r, -0.25F), 1, std::pow(gains.b, -0.25F)}, truth);
    MESSAGE(fmt::format("{}: {:.2f}°", name, error));
    CHECK_LE(error, 3);
  }
}

}  // namespace
}  // namespace chorus::test
