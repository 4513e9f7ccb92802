#include <fmt/format.h>

#include "chorus/group/stepper.hpp"
#include "chorus/hw/pictures.hpp"
#include "chorus/hw/raw_frames.hpp"
#include "core/internal/sensor/description.hpp"
#include "group/internal/rig_spec.hpp"
#include "hw/src/scenes/illuminant.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"
#include "tests/support/mosaics.hpp"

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
  // The curve that follows from a data sheet is not quite the simulated sensor's.
  CHECK_LT(cast_of(with("awb.kelvin=3200")), 3);
  CHECK_LT(cast_of(with("awb.preset=tungsten")), 3);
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

TEST_CASE("a frame that is nothing but a ColorChecker under a warm light comes out neutral, without a curve") {
  for (const char* sensor : {"imx219", "imx290", "imx477"}) {
    for (const double kelvin : {2700, 3200, 4000, 6500}) {
      const Matrix3 to_raw = multiply(shipped_sensor(sensor).response(), relighting({{kelvin}}));
      const Painter chart = [&](float u, float v) { return transform(to_raw, colour_checker(u, v)) * 0.6F; };
      const Image picture = develop(RawFrame{mosaic_of({192, 128}, {chart})}, {});
      INFO(std::string(sensor), " at ", kelvin, " K");
      // The third grey patch. The colour matrix about doubles an error of the raw colours.
      CHECK_LT(angle_between(mean_light(picture, 0.53F, 0.82F, 0.63F, 0.93F), Rgb::all(1)), 5);
    }
  }
}

TEST_CASE("lamps that lie off the curve are balanced too") {
  for (const char* lamp : {"scene.lamp=led", "scene.lamp=fluorescent", "scene.tint_ev=0.3", "scene.tint_ev=-0.3"}) {
    INFO(std::string(lamp));
    const auto cast_with = [&](const char* awb) {
      return cast_of(
          film(grey_tiles, {lamp, "scene.kelvin=4000", "scene.luminance=20", "source.size=[640,480]", awb}).back());
    };
    CHECK_LT(cast_with("awb.mode=auto"), 2.5);
    CHECK_LT(cast_with("awb.mode=auto"), cast_with("awb.kelvin=4000") / 2);
  }
}

TEST_CASE("masked bodywork does not tint the picture") {
  Folder folder;
  write_png(folder / "mask.png", painted({16, 16}, [](float /*u*/, float v) { return Rgb::all(v < 0.43F ? 1 : 0); }));
  const Painter pale_blue_bonnet = [](float u, float v) { return v < 0.5F ? grey_tiles(u, v) : Rgb{14, 17, 24}; };
  const auto mired_with = [&](Changes changes) {
    changes.insert(changes.end(), {"scene.luminance=20", "source.size=[640,480]"});
    return film(pale_blue_bonnet, changes, 15).back().temperature.value_or(Kelvin{}).mired();
  };
  const double daylight = Kelvin{6500}.mired();
  CHECK_LT(mired_with({}), daylight - 20);
  CHECK_NEAR(mired_with({"mask=" + (folder / "mask.png").string()}), daylight, 10);
}

/// The light that is estimated for a scene of which half is grey under 4000 K, and half under 6000 K.
double kelvin_between_two_whites(const Changes& changes, Seconds shutter) {
  const Rig rig = rig_of("[[camera]]\nname = 'c'\nsource.type = 'sim'", changes);
  const ColourModel& model = rig.spec().cameras[0].control->tuning.colour;
  Statistics statistics{{16, 16}};
  for (const double kelvin : {4000, 6000}) {
    const Rgb grey = Rgb::all(1) / model.grey(Kelvin{kelvin}).gains();
    statistics.zones.insert(statistics.zones.end(), 128, Zone{grey * 0.2F / std::cbrt(grey.r * grey.b)});
  }
  const std::array input{CameraInput{.statistics = &statistics, .exposure = Exposure{shutter}}};
  Stepper stepper(rig);
  for (int step = 0; step < 2; ++step) {
    stepper.advance(input);
  }
  return model.locate(Chroma::of(Rgb::all(1) / stepper.controls()[0].wb_gains)).temperature.value;
}

TEST_CASE("a bright scene is taken for daylight, but only where the light level is known") {
  const Seconds in_the_sun{1e-4};
  const Seconds in_a_room{0.03};
  const Changes known{"defaults.sensor=imx290"};
  CHECK_GT(kelvin_between_two_whites(known, in_the_sun), kelvin_between_two_whites(known, in_a_room) + 100);
  const Changes unknown{"defaults.tuning.awb_curve=[[2800, 0.8, 0.35], [4000, 0.62, 0.47], [6500, 0.5, 0.62]]"};
  CHECK_NEAR(kelvin_between_two_whites(unknown, in_the_sun), kelvin_between_two_whites(unknown, in_a_room), 1);
}

TEST_CASE("the priors of a Raspberry Pi's tuning file are followed, by lux") {
  Folder folder;
  const auto file = folder.write("pi.json", R"({"version": 2.0, "algorithms": [{"rpi.awb": {
      "priors": [{"lux": 0, "prior": [2000, 0, 5000, 0, 5500, 20, 13000, 20]},
                 {"lux": 9000, "prior": [2000, 20, 4400, 20, 4900, 0, 13000, 0]}],
      "ct_curve": [2800, 0.8, 0.35, 4000, 0.62, 0.47, 6500, 0.5, 0.62]}}]})");
  const Changes tuned{"defaults.sensor=imx290", "defaults.tuning.file=" + file.string()};
  // These say the opposite of the built-in prior.
  CHECK_GT(kelvin_between_two_whites(tuned, Seconds{0.03}), 5400);
  CHECK_LT(kelvin_between_two_whites(tuned, Seconds{1e-4}), 4500);
  CHECK_HAS(refusal_of(plain_rig(1), {"defaults.tuning.awb_priors=[{lux=5, prior=[[1, 1]]}, {lux=5, prior=[[1, 1]]}]"}),
            "must be above that of the table before");
}

TEST_CASE("a step from 2800 to 6500 K, or back, settles within a second without overshoot, and opens no seam") {
  for (const auto& [from, to] : {std::pair{2800, 6500}, {6500, 2800}}) {
    const Changes step{fmt::format("scene.kelvin={}", from), fmt::format("event=[{{at=1, kelvin={}}}]", to)};
    const std::vector<Trace> sets = run(rig_of(car_rig({160, 120}), step), 75);
    const auto warmth = [&](std::size_t set) {
      return std::log2(sets[set].cameras[0].wb_gains.b / sets[set].cameras[0].wb_gains.r);
    };
    const auto seam = [&](std::size_t set) { return sets[set].seam.value_or(Seam{}).median; };
    const double distance = warmth(74) - warmth(29);
    REQUIRE_GT(std::abs(distance), 1);
    double overshoot = 0;
    double worst_seam = 0;
    std::size_t settled = 30;
    for (std::size_t set = 30; set < sets.size(); ++set) {
      const double beyond = (warmth(set) - warmth(74)) / distance;
      overshoot = std::max(overshoot, beyond);
      settled = std::abs(beyond) > 0.02 ? set + 1 : settled;
      worst_seam = std::max(worst_seam, seam(set));
    }
    const double steady_seam = std::max(seam(29), seam(74));
    MESSAGE(fmt::format("to {} K: within 2 % after {} sets, overshoot {:.1f} %, seam {:.2f} against {:.2f}", to,
                        settled - 30, 100 * overshoot, worst_seam, steady_seam));
    CHECK_LE(settled - 30, 30);
    CHECK_LE(overshoot, 0.01);
    CHECK_LE(worst_seam, 1.15 * steady_seam);
  }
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
