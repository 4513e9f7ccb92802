// Whole cameras in closed loop, at several frame rates. filter_timing_test.cpp has the single filters.

#include <fmt/format.h>

#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"

namespace chorus::test {
namespace {

Film film_at(int fps, double seconds, Changes changes, const Changes& later = {}) {
  changes.push_back(fmt::format("fps={}", fps));
  return film(grey_tiles, changes, static_cast<int>(seconds * fps), later);
}

/// The seconds from the last frame before exposure moves to the first in which it has gone 90 % of its way.
/// A sensor's delays shift both alike.
double exposure_transition_time(const Film& shots, int fps, std::size_t from) {
  const auto progress = [&](const Shot& shot) {
    return (total_ev(shot) - total_ev(shots[from])) / (total_ev(shots.back()) - total_ev(shots[from]));
  };
  const auto rest = std::span(shots).subspan(from);
  const auto begun = std::ranges::find_if(rest, [&](const Shot& shot) { return progress(shot) > 0.005; });
  const auto done = std::ranges::find_if(rest, [&](const Shot& shot) { return progress(shot) > 0.9; });
  return static_cast<double>(done - begun + 1) / fps;
}

/// Lets white balance go from a wrong manual light, and returns the share of its error that is left after `frames`.
double white_error_left(int fps, double seconds, const std::string& setting, int frames) {
  const Film shots =
      film_at(fps, seconds, {"scene.kelvin=3000", "scene.luminance=20", "awb.kelvin=6000"}, {"awb.mode=auto", setting});
  const auto error = [&](const Shot& shot) {
    return shots.back().temperature.value_or(Kelvin{}).mired() - shot.temperature.value_or(Kelvin{}).mired();
  };
  const auto begun = std::ranges::find_if(shots, [&](const Shot& shot) { return error(shot) < error(shots[0]) - 1; });
  REQUIRE_GT(shots.end() - begun, frames);
  return error(begun[frames]) / error(*begun);
}

TEST_CASE("exposure takes the same time at any frame rate, or one frame where that is longer") {
  // The solution of de/dt = -e (1 + e) / tau, from an error of 0.5 EV to a tenth of that.
  const auto expected = [](double tau) { return tau * std::log((0.5 / 1.5) / (0.05 / 1.05)); };
  for (const int fps : {2, 10, 30, 120}) {
    CAPTURE(fps);
    const Changes step{"event=[{at=4, light_ev=-0.5}]", "ae.tolerance_ev=0.05", "source.size=[64,48]"};
    const std::size_t before_step = 4 * fps - 1;
    // At the default speed, a frame that is measured first would hide the step at once.
    Changes filtered = step;
    filtered.emplace_back("group.render_from=previous_set");
    CHECK_NEAR(exposure_transition_time(film_at(fps, 6, filtered), fps, before_step), expected(0.0481), 1.0 / fps);
    Changes slow = step;
    slow.emplace_back("ae={time_constant_up_s=0.5}");
    CHECK_NEAR(exposure_transition_time(film_at(fps, 8, slow), fps, before_step), expected(0.5), 0.1 + 1.0 / fps);
  }
}

TEST_CASE("white balance takes the same time at any frame rate") {
  for (const int fps : {10, 30, 120}) {
    CHECK_NEAR(white_error_left(fps, 4, "awb.warmth=0", fps / 10), std::exp(-0.1 / 0.1494), 0.03);
  }
  for (const int fps : {2, 10, 30}) {
    CHECK_NEAR(white_error_left(fps, 12, "awb.time_constant_s=0.8", fps / 2), std::exp(-0.5 / 0.8), 0.03);
  }
}

TEST_CASE("delays in seconds last as long at any frame rate, and those in frames as many frames") {
  const auto frames_waited = [](int fps, const std::string& delay, double step_ev) {
    const auto first_move = [&](const std::string& setting) {
      const Film shots = film_at(fps, 4, {fmt::format("event=[{{at=2, light_ev={}}}]", step_ev), setting});
      const auto rest = std::span(shots).subspan(2 * fps - 1);
      return std::ranges::find_if(
                 rest, [&](const Shot& shot) { return std::abs(total_ev(shot) - total_ev(rest[0])) > 0.1; }) -
             rest.begin();
    };
    return first_move(delay) - first_move("ae={speed_up=0.5, speed_down=0.5}");
  };
  for (const int fps : {10, 30}) {
    CHECK_EQ(frames_waited(fps, "ae.delay_up_s=0.6", -1), fps * 6 / 10);
    CHECK_EQ(frames_waited(fps, "ae.delay_down_s=0.6", 0.5), fps * 6 / 10);
    CHECK_EQ(frames_waited(fps, "ae.delay_down_s=0.6", -1), 0);
    CHECK_EQ(frames_waited(fps, "ae.delay_up=7", -1), 7);
  }
}

TEST_CASE("speeds that a rig gives per frame stay per frame") {
  for (const int fps : {10, 60}) {
    CAPTURE(fps);
    CHECK_NEAR(white_error_left(fps, 120.0 / fps, "awb.speed=0.1", 5), std::pow(0.9, 5), 0.03);
    const Film shots =
        film_at(fps, 120.0 / fps,
                {"ae={speed_up=0.1, tolerance_ev=0.05}", fmt::format("event=[{{at={}, light_ev=-0.5}}]", 60.0 / fps)});
    // The first test's solution, with the time constant in frames.
    CHECK_NEAR(exposure_transition_time(shots, fps, 58) * fps, std::log(7) / -std::log(0.9), 2);
  }
}

TEST_CASE("a timing that is given both per frame and in seconds is refused") {
  for (const auto& [by_frames, in_seconds] :
       {std::pair{"ae.speed_up", "ae.time_constant_up_s"}, std::pair{"ae.speed_down", "ae.time_constant_down_s"},
        std::pair{"ae.delay_up", "ae.delay_up_s"}, std::pair{"ae.delay_down", "ae.delay_down_s"},
        std::pair{"awb.speed", "awb.time_constant_s"}}) {
    const std::string old_key = fmt::format("defaults.{}=1", by_frames);
    const std::string new_key = fmt::format("defaults.{}=1", in_seconds);
    CHECK_EQ(refusal_of(plain_rig(1), {old_key}), "");
    CHECK_EQ(refusal_of(plain_rig(1), {new_key}), "");
    const std::string refusal = refusal_of(plain_rig(1), {old_key, new_key});
    CHECK_HAS(refusal, by_frames);
    CHECK_HAS(refusal, "give only one");
  }
}

TEST_CASE("on a still scene the picture ripples by no more than 0.02 EV at any frame rate") {
  double worst = 0;
  for (const int fps : {2, 10, 25, 30, 120}) {
    for (const char* light : {"scene.luminance=2", "scene.luminance=200", "scene.luminance=5000"}) {
      const Film shots = film_at(fps, 90.0 / fps, {light, "isp.isp0.pipeline=full"});
      INFO(fps, " fps, ", std::string(light));
      CHECK_LE(swing(shots, 50), 0.02);
      worst = std::max(worst, swing(shots, 50));
    }
  }
  MESSAGE(fmt::format("worst ripple {:.4f} EV", worst));
}

TEST_CASE("a slow or a fast camera does not hunt when a delay is a frame off, or the gain table a tenth" *
          doctest::test_suite("sweep")) {
  for (const int fps : {2, 10, 120}) {
    for (const char* flaw : {"delays={exposure=3,gain=3}", "delays={exposure=1,gain=1}", "delays={exposure=3}",
                             "delays={gain=1}", "gain_error=0.1", "gain_error=-0.1"}) {
      for (const double step : {4.0, 0.3, -0.3, -4.0}) {
        INFO(std::string(flaw), " at ", fps, " fps and a step of ", step);
        // The light is such that the gain is in use at every rate.
        const Film shots = film_at(fps, 110.0 / fps,
                                   {std::string("source.truth.") + flaw, fmt::format("scene.luminance={}", fps * 0.67),
                                    fmt::format("event=[{{at={}, light_ev={}}}]", 30.0 / fps, step)});
        CHECK_LE(swing(shots, fps > 30 ? 85 : 55), 0.02);
        CHECK_NEAR(shots.back().ev(), shots[29].ev(), 0.15);
      }
    }
  }
}

TEST_CASE("night falls after the same time at any frame rate") {
  for (const int fps : {2, 10, 60}) {
    const Film shots = film_at(
        fps, 7, {"night={mode='auto', lux=[5,40], delay_s=1.5}", "scene.luminance=10", "event=[{at=3, light_ev=-7}]"});
    const auto night = std::ranges::find_if(shots, [](const Shot& shot) { return shot.status().night; });
    // The filter moves within a frame or two of the decision.
    CHECK_NEAR(static_cast<double>(night - shots.begin()), 4.5 * fps + 1, 1);
  }
}

}  // namespace
}  // namespace chorus::test
