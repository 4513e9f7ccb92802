#include <fmt/format.h>

#include "chorus/group/stepper.hpp"
#include "core/internal/sensor/description.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"

namespace chorus::test {
namespace {

constexpr std::size_t step_set = 30;

std::string light_step(double ev) { return fmt::format("event=[{{at=1, light_ev={}}}]", ev); }

/// Tiles that span two stops, so that they can take a step up without clipping.
Rgb soft_tiles(float u, float v) { return Rgb::all(std::pow(grey_tiles(u, v).g, 2.F / 3)); }

/// Of the pictures from the step on, against the last before it, in EV, over all cameras.
struct Excursion {
  double at_step = 0;
  double brightest = 0;
  double darkest = 0;
  double last = 0;
};

Excursion excursion_of(const Rig& rig) {
  std::vector<double> before(rig.cameras().size());
  Excursion excursion;
  Engine engine({rig});
  start_all(engine, step_set + 14);
  while (const auto set = engine.next_set()) {
    const auto number = static_cast<std::size_t>(set->number);
    excursion.last = 0;
    for (std::size_t camera = 0; camera < before.size(); ++camera) {
      const auto& picture = set->cameras[camera].picture;
      if (!picture || number < step_set - 4) {
        continue;
      }
      const double ev = std::log2(mean_light(*picture).g);
      before[camera] = number < step_set ? ev : before[camera];
      const double change = ev - before[camera];
      excursion.at_step = std::max(excursion.at_step, number == step_set ? std::abs(change) : 0);
      excursion.brightest = std::max(excursion.brightest, change);
      excursion.darkest = std::min(excursion.darkest, change);
      excursion.last = std::max(excursion.last, std::abs(change));
    }
  }
  return excursion;
}

Excursion car_excursion(double step_ev, Changes changes) {
  Folder folder;
  changes.insert(changes.begin(), {panorama(folder, soft_tiles), "scene.start=", "scene.luminance=200",
                                   "camera.back.sensor=imx219", light_step(step_ev)});
  return excursion_of(rig_of(car_rig({64, 48}), changes));
}

TEST_CASE("in every mode, digital gain hides a step of the light in the very set that has it, and nothing overshoots" *
          doctest::test_suite("sweep")) {
  for (const std::string mode : {"independent", "shared", "follow", "stitch"}) {
    for (const double step_ev : {-2, -1, 1, 2}) {
      const Excursion hidden = car_excursion(step_ev, {"group.mode=" + mode});
      const Excursion shown = car_excursion(step_ev, {"group.mode=" + mode, "group.render_from=previous_set"});
      INFO(mode, ", ", step_ev, " EV");
      MESSAGE(fmt::format("shows as {:.3f} EV, and as {:.3f} EV from the set before", hidden.at_step, shown.at_step));
      CHECK_GT(shown.at_step, std::abs(step_ev) - 0.1);
      // Two stops up, a part of each frame clips.
      const double tolerance_ev = step_ev == 2 ? 0.1 : 0.05;
      CHECK_LT(hidden.brightest, tolerance_ev);
      CHECK_GT(hidden.darkest, -tolerance_ev);
      CHECK_LT(hidden.last, 0.05);
    }
  }
}

TEST_CASE("a step is hidden too when it falls between two frames of slower cameras") {
  for (const std::string mode : {"shared", "stitch"}) {
    for (const double step_ev : {-1, 1}) {
      INFO(mode, ", ", step_ev, " EV");
      const Excursion hidden =
          car_excursion(step_ev, {"group.mode=" + mode, "camera.left.fps=7.5", "camera.right.fps=7.5"});
      CHECK_LT(hidden.brightest, 0.05);
      CHECK_GT(hidden.darkest, -0.05);
    }
  }
}

TEST_CASE("a step that the user's settings would not follow at once is not hidden") {
  const auto shown_at_step = [](const std::string& setting, double step_ev) {
    const Film shots = film(soft_tiles, {setting, light_step(step_ev)}, step_set + 1);
    return total_ev(shots[step_set]) - total_ev(shots[step_set - 1]) + step_ev;
  };
  CHECK_NEAR(shown_at_step("ae.mode=auto", -1), 0, 0.02);
  CHECK_NEAR(shown_at_step("ae.time_constant_down_s=2", -1), 0, 0.02);
  // Each EV of error adds the base speed once more.
  CHECK_NEAR(shown_at_step("ae.speed_up=0.1", -1), -0.81, 0.03);
  CHECK_LT(shown_at_step("ae.time_constant_up_s=1", -1), -0.9);
  CHECK_NEAR(shown_at_step("ae.delay_up_s=0.5", -1), -1, 1e-6);
  CHECK_NEAR(shown_at_step("ae.delay_down=5", 1), 1, 1e-6);
  CHECK_NEAR(shown_at_step("ae.tolerance_ev=0.6", -0.4), -0.4, 1e-6);
  CHECK_NEAR(shown_at_step("ae.mode=locked", -1), -1, 1e-6);
  CHECK_NEAR(shown_at_step("ae={mode='manual', exposure_us=3000, analog_gain=1}", 1), 1, 1e-6);
}

TEST_CASE("more light brightens a picture that was too dark for the camera's limits") {
  const Film shots =
      film(soft_tiles,
           {"scene.luminance=10", "ae={exposure_range_us=[100,3000], analog_gain_range=[1,1], max_digital_gain=1}",
            light_step(1)},
           step_set + 5);
  for (std::size_t set = step_set; set < shots.size(); ++set) {
    CHECK_NEAR(total_ev(shots[set]), total_ev(shots[step_set - 1]), 1e-6);
  }
}

TEST_CASE("on every sensor, a step of 4 EV that clips most of the frame still settles in 8 frames, without overshoot" *
          doctest::test_suite("sweep")) {
  for (const std::string& sensor : shipped_sensor_names()) {
    for (const double step_ev : {4, -4}) {
      INFO(sensor, ", ", step_ev, " EV");
      const Film shots = film(grey_tiles, {"sensor=" + sensor, light_step(step_ev)}, 60);
      for (std::size_t set = step_set; set < shots.size(); ++set) {
        const double error_ev = shots[set].ev() - shots.back().ev();
        CHECK_GT(error_ev, -0.1);
        CHECK((error_ev < 0.1 || (step_ev > 0 && set < step_set + 8)));
      }
      CHECK_LE(swing(shots, 45), 0.02);
      CHECK(shots.back().status().exposure_converged);
    }
  }
}

// The gain with which a stepper renders each next frame, while something of that brightness and width crosses the view.
std::vector<double> gains_while_passing(float brightness, int width, bool measured_first) {
  constexpr Size grid{16, 12};
  Stepper stepper(Rig::parse("[[camera]]\nname = 'a'\nsource.type = 'external'", "rig.toml", external_devices()));
  std::vector<double> gains;
  for (int set = 0; set < 60; ++set) {
    const auto exposure = static_cast<float>(stepper.controls()[0].exposure.total().count());
    const int front = 3 * (set - 30);
    Statistics statistics{grid};
    for (int zone = 0; zone < grid.width * grid.height; ++zone) {
      const int column = zone % grid.width;
      const float signal = exposure * 100 * (column < front && column >= front - width ? brightness : 1);
      statistics.zones.push_back({Rgb::all(std::min(signal, 1.F)), signal > 1 ? 1.F : 0});
    }
    const std::array inputs{CameraInput{.statistics = &statistics, .awaits_rendering = measured_first}};
    const CameraControls& controls = stepper.advance(inputs)[0];
    gains.push_back(controls.digital_gain * controls.exposure.total().count());
  }
  return gains;
}

TEST_CASE("an object that passes, dark or bright, is not taken for a step of the light") {
  for (const float brightness : {0.1F, 3.F, 50.F}) {
    for (const int width : {3, 10, 30}) {
      INFO(brightness, " times as bright, ", width, " zones wide");
      CHECK(gains_while_passing(brightness, width, true) == gains_while_passing(brightness, width, false));
    }
  }
}

}  // namespace
}  // namespace chorus::test
