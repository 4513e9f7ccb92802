#include <fmt/format.h>

#include "core/internal/sensor/description.hpp"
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

TEST_CASE("on real frames the estimate beats grey world, with and without a curve") {
  NEEDS_DATA();
  // The gains that make the checker's grey neutral, and grey world's error, from the data's own notes.
  const std::array frames{std::pair{"Indoor1", Rgb{1.316F, 1, 3.054F}}, std::pair{"Outdoor1", Rgb{2.165F, 1, 1.645F}},
                          std::pair{"Outdoor2", Rgb{2.014F, 1, 1.569F}}, std::pair{"Outdoor4", Rgb{1.897F, 1, 1.892F}}};
  constexpr double grey_world_error = 5.7;
  const auto mean_error = [&](const Changes& tuning) {
    double sum = 0;
    for (const auto& [name, truth] : frames) {
      Changes changes{fmt::format("defaults.source.path={}",
                                  data_path(fmt::format("data/raw/{}_2592x1536_8bit_GRBG.raw", name)).string())};
      changes.insert(changes.end(), tuning.begin(), tuning.end());
      const Rig rig = rig_of(
          "[defaults]\nsource={type='files', size=[2592,1536], bits=8, "
          "bayer='GRBG'}\ntuning.black_level=0.049\n[[camera]]\nname='c'",
          changes);
      sum += angle_between(Rgb::all(1) / last_set(rig, 4).cameras[0].wb_gains, Rgb::all(1) / truth);
    }
    return sum / static_cast<double>(frames.size());
  };
  const double without = mean_error({});
  // This sensor has no published curve. These are its greys indoors and in the shade, at guessed temperatures.
  const double with = mean_error({"defaults.tuning.awb_curve=[[2900, 0.76, 0.33], [6500, 0.48, 0.62]]"});
  MESSAGE(fmt::format("mean error {:.2f}° without a curve, {:.2f}° with", without, with));
  CHECK_LE(without, 3.5);
  CHECK_LE(with, 0.65 * grey_world_error);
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
