#include <fmt/format.h>

#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"

namespace chorus::test {
namespace {

Film focusing(Changes changes, int frames, const Changes& later = {}, const Painter& scene = grey_tiles) {
  changes.insert(changes.begin(), {"motors.focus={infinity=100, macro=900, backlash=12}", "source.size=[256,192]"});
  return film(scene, changes, frames, later);
}

/// Measured on the finished picture, not on the statistics that the search uses.
double sharpness_of(const Shot& shot) {
  const Image& picture = *shot.picture;
  double sum = 0;
  for (int y = 0; y < picture.size().height; ++y) {
    for (int x = 2; x < picture.size().width; ++x) {
      sum += std::pow(picture.row(y)[x] - picture.row(y)[x - 2], 2);
    }
  }
  return sum;
}

TEST_CASE("focus reaches 95 % of peak sharpness within 20 frames from any start, and then holds still" *
          doctest::test_suite("sweep")) {
  double worst = 1;
  for (const double subject : {0.0, 0.13, 0.5, 0.81, 1.0}) {
    const std::string scene = fmt::format("scene.subject={}", subject);
    const double peak = sharpness_of(
        focusing({scene, "motors.focus.backlash=0", fmt::format("af={{mode='manual', position={}}}", subject)}, 16)
            .back());
    for (const double start : {0.0, 0.35, 0.7, 1.0}) {
      INFO("from ", start, " to ", subject);
      const Film shots =
          focusing({scene, fmt::format("af={{mode='manual', position={}}}", start)}, 72, {"af.mode=continuous"});
      const auto begun =
          std::ranges::find(shots, FocusState::searching, [](const Shot& shot) { return shot.status().focus_state; });
      REQUIRE_GT(shots.end() - begun, 30);
      for (auto shot = begun + 20; shot != shots.end(); ++shot) {
        CHECK_EQ(shot->status().focus, shots.back().status().focus);
      }
      CHECK(shots.back().status().focus_state == FocusState::focused);
      worst = std::min(worst, sharpness_of(shots.back()) / peak);
    }
  }
  MESSAGE("worst share of peak sharpness ", worst);
  CHECK_GE(worst, 0.95);
}

TEST_CASE("continuous focus follows the subject; one-shot waits for a trigger, and a lock for nothing") {
  const auto ends_at = [](const char* mode, const Changes& later) {
    return focusing({"scene.subject=0.2", "event=[{at=1.2, subject=0.7}]", mode}, 90, later).back().status().focus;
  };
  CHECK_NEAR(ends_at("af.mode=continuous", {}), 0.7, 0.03);
  CHECK_NEAR(ends_at("af.mode=one_shot", {}), 0.2, 0.03);
  CHECK_NEAR(ends_at("af.mode=one_shot", {"af.trigger=1"}), 0.7, 0.03);
  CHECK_NEAR(ends_at("af={mode='manual', position=0.4}", {"af.mode=locked"}), 0.4, 0.03);
}

TEST_CASE("the held modes go to their positions, at the motor's speed") {
  const auto held = [](const char* af) { return focusing({af, "motors.focus.steps_per_frame=100"}, 16); };
  const Film macro = held("af.mode=macro");
  CHECK_LT(macro[4].status().focus, 0.6);
  CHECK_NEAR(macro.back().status().focus, 1, 0.01);
  CHECK_NEAR(held("af.mode=infinity").back().status().focus, 0, 0.01);
  CHECK_NEAR(held("af={mode='fixed', hyperfocal=0.3}").back().status().focus, 0.3, 0.01);
}

TEST_CASE("a window without contrast fails, and one with it focuses") {
  const Painter tiles_on_the_left = [](float u, float v) { return u < 0.47F ? grey_tiles(u, v) : Rgb::all(3); };
  const auto status = [&](const char* window) {
    return focusing({"scene.subject=0.6", window}, 56, {"af.trigger=1"}, tiles_on_the_left).back().status();
  };
  CHECK_NEAR(status("af.window=[0,0,0.35,1]").focus, 0.6, 0.03);
  CHECK(status("af={window=[0.65,0,0.35,1], mode='one_shot'}").focus_state == FocusState::failed);
}

TEST_CASE("point lights, whose blurred discs have sharp rims, do not fool it") {
  const Painter night = [](float u, float v) {
    const bool lamp = static_cast<int>(u * 256) % 16 == 4 && static_cast<int>(v * 128) % 16 == 8;
    return lamp ? Rgb::all(3000) : grey_tiles(u, v);
  };
  CHECK_NEAR(focusing({"scene.subject=0.3"}, 40, {}, night).back().status().focus, 0.3, 0.04);
}

TEST_CASE("focus follows the tracking curve through a zoom") {
  const Changes lens{"motors.zoom.tracking=[[0,1,100,900],[500,2,400,1400]]", "scene.subject=0.5",
                     "af={mode='manual', position=0.5}"};
  const Film shots = focusing(lens, 40, {"af.zoom=2"});
  CHECK_NEAR(shots.back().status().actuators.zoom, 500, 1);
  CHECK_NEAR(shots.back().status().actuators.focus, 900, 15);
  const double off_the_curve = sharpness_of(focusing(lens, 40, {"af.zoom=2", "af.position=0.1"}).back());
  CHECK_GT(sharpness_of(shots.back()), 1.2 * off_the_curve);
}

}  // namespace
}  // namespace chorus::test
