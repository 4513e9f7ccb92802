#include <fmt/format.h>

#include "core/internal/sensor/description.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"

namespace chorus::test {
namespace {

Shot settled(const Changes& changes, const Painter& scene = plain_grey) { return film(scene, changes).back(); }

std::string step_of(double ev) { return fmt::format("event=[{{at=1, light_ev={}}}]", ev); }

/// Counted from the step, which is at frame 30.
int frames_to_settle(const Film& shots) {
  int last = static_cast<int>(shots.size());
  while (last > 30 && std::abs(shots[last - 1].ev() - shots.back().ev()) <= 0.1) {
    --last;
  }
  return last - 30;
}

TEST_CASE("a step of 4 EV either way settles in 8 frames, without overshoot or ripple, on every sensor" *
          doctest::test_suite("sweep")) {
  int slowest = 0;
  double overshoot = 0;
  double ripple = 0;
  for (const std::string& sensor : shipped_sensor_names()) {
    for (const double step : {4, -4}) {
      const Film shots = film(grey_tiles, {"sensor=" + sensor, step_of(step), "group.render_from=previous_set"}, 70);
      REQUIRE_GT((shots[30].ev() - shots.back().ev()) * step, 4);
      for (std::size_t frame = 30; frame < shots.size(); ++frame) {
        overshoot = std::max(overshoot, (shots.back().ev() - shots[frame].ev()) * step / 4);
      }
      slowest = std::max(slowest, frames_to_settle(shots));
      ripple = std::max(ripple, swing(shots, 50));
      CHECK_FALSE(shots[31].status().exposure_converged);
      CHECK(shots.back().status().exposure_converged);
    }
  }
  MESSAGE(fmt::format("settled in {} frames, overshoot {:.3f} EV, ripple {:.3f} EV", slowest, overshoot, ripple));
  CHECK_LE(slowest, 8);
  CHECK_LE(overshoot, 0.1);
  CHECK_LE(ripple, 0.02);
}

TEST_CASE("nothing hunts when a delay is a frame off, or the gain table a tenth") {
  for (const char* flaw : {"delays={exposure=3,gain=3}", "delays={exposure=1,gain=1}", "delays={exposure=3}",
                           "delays={gain=1}", "gain_error=0.1", "gain_error=-0.1"}) {
    for (const double step : {4, -4}) {
      INFO(std::string(flaw), " at a step of ", step);
      const Film shots =
          film(grey_tiles, {std::string("source.truth.") + flaw, "scene.luminance=20", step_of(step)}, 90);
      CHECK_LE(swing(shots, 55), 0.02);
      CHECK_NEAR(shots.back().ev(), shots[29].ev(), 0.15);
    }
  }
}

TEST_CASE("manual, half-manual and locked exposure keep what they are given") {
  const Shot manual = settled({"ae={mode='manual', exposure_us=3000, analog_gain=2}"});
  CHECK_NEAR(manual.microseconds(), 3000, 20);
  CHECK_NEAR(manual.exposure.analog_gain, 2, 0.01);
  CHECK_NEAR(manual.digital_gain, 1, 0.02);

  const Shot automatic = settled({});
  const Shot timed = settled({"ae.exposure_us=1000"});
  CHECK_NEAR(timed.microseconds(), 1000, 20);
  CHECK_NEAR(timed.ev(), automatic.ev(), 0.05);
  const Shot gained = settled({"ae.analog_gain=8"});
  CHECK_NEAR(gained.exposure.analog_gain, 8, 0.1);
  CHECK_NEAR(gained.ev(), automatic.ev(), 0.05);

  const Film locked = film(plain_grey, {step_of(-1)}, 44, {"ae.mode=locked"});
  CHECK_NEAR(total_ev(locked.back()), total_ev(locked[20]), 0.01);
  CHECK_LT(locked.back().ev(), locked[20].ev() - 0.8);
}

TEST_CASE("time and gain stay in their ranges") {
  const Shot dark = settled(
      {"scene.luminance=0.5", "ae={exposure_range_us=[100,5000], analog_gain_range=[2,4], max_digital_gain=3}"});
  CHECK_NEAR(dark.microseconds(), 5000, 20);
  CHECK_NEAR(dark.exposure.analog_gain, 4, 0.05);
  CHECK_NEAR(dark.digital_gain, 3, 0.06);
  const Shot bright = settled({"scene.luminance=1e5", "ae={exposure_range_us=[100,5000], analog_gain_range=[2,4]}"});
  CHECK_NEAR(bright.microseconds(), 100, 20);
  CHECK_NEAR(bright.exposure.total().count(), 200e-6, 5e-6);
}

TEST_CASE("a route opens the iris, then lengthens the time, then raises analogue and digital gain") {
  const auto at = [](double luminance) {
    return settled({"motors.p_iris=[1,0.5,0.25,0.125]", fmt::format("scene.luminance={}", luminance),
                    "ae.route=[[500,1,1,0.125],[500,1,1,1],[4000,1,1,1],[4000,4,1,1],[4000,4,8,1]]"});
  };
  const double one_ms = settled({}).exposure.total().count() * 200 / 1e-3;
  const Shot stopped_down = at(one_ms * 7);
  CHECK_EQ(stopped_down.exposure.iris, 0.25);
  const Shot timed = at(one_ms / 2);
  CHECK_EQ(timed.exposure.iris, 1);
  CHECK_NEAR(timed.microseconds(), 2000, 150);
  const Shot gained = at(one_ms / 8);
  CHECK_NEAR(gained.microseconds(), 4000, 20);
  CHECK_NEAR(gained.exposure.analog_gain, 2, 0.15);
  const Shot digital = at(one_ms / 64);
  CHECK_NEAR(digital.exposure.analog_gain, 4, 0.05);
  CHECK_NEAR(digital.digital_gain, 4, 0.3);
  CHECK_NEAR(stopped_down.ev(), digital.ev(), 0.1);
}

TEST_CASE("target, bias and a target that follows the light set the brightness, and lux follows the scene") {
  const double usual = total_ev(settled({"ae.target=0.2"}));
  CHECK_NEAR(total_ev(settled({"ae.target=0.1"})), usual - 1, 0.05);
  CHECK_NEAR(total_ev(settled({"ae={target=0.2, bias_ev=0.5}"})), usual + 0.5, 0.05);
  CHECK_NEAR(total_ev(settled({"ae.target_by_lux=[[100,0.05],[1000,0.2]]"})), usual, 0.05);
  CHECK_NEAR(total_ev(settled({"ae.target_by_lux=[[100,0.05],[1000,0.2]]", "scene.luminance=2"})),
             usual + std::log2(25), 0.1);
  // A surface that reflects 18 % has π / 0.18 lux for each cd/m².
  CHECK_NEAR(settled({}).status().lux / 200, 17.5, 1.5);
}

TEST_CASE("tolerance, speeds and delays shape the response") {
  const auto response = [](const std::string& setting, double step) {
    return film(plain_grey, {setting, step_of(step)}, 90);
  };
  const Film tolerant = response("ae.tolerance_ev=0.6", 0.4);
  CHECK_EQ(total_ev(tolerant.back()), total_ev(tolerant[29]));
  CHECK_GT(frames_to_settle(response("ae.speed_up=0.05", -1)), 25);
  CHECK_LE(frames_to_settle(response("ae.speed_up=0.05", 1)), 8);
  CHECK_GT(frames_to_settle(response("ae.speed_down=0.05", 1)), 25);
  const int prompt = frames_to_settle(response("ae={delay_down=10, speed_up=0.5}", -1));
  CHECK_NEAR(frames_to_settle(response("ae.delay_up=10", -1)), prompt + 10, 1);
  CHECK_GT(frames_to_settle(response("ae.delay_down=10", 1)), 10);
}

TEST_CASE("metering exposes for the part that it is told to") {
  const double even = total_ev(settled({}));
  const Painter dark_left = [](float u, float /*v*/) { return Rgb::all(u > 0.25F && u < 0.5F ? 0.25F : 1); };
  CHECK_NEAR(total_ev(settled({"ae.region=[0,0,0.4,1]"}, dark_left)), even + 2, 0.15);
  CHECK_NEAR(total_ev(settled({"ae.weights=[[0,0,0,1]]"}, dark_left)), even, 0.15);
  const Painter dark_middle = [](float u, float v) {
    return Rgb::all(std::hypot(2 * u - 1, v - 0.5F) < 0.09F ? 0.25F : 1);
  };
  const double average = total_ev(settled({}, dark_middle));
  CHECK_GT(total_ev(settled({"ae.metering=centre"}, dark_middle)), average + 0.15);
  CHECK_NEAR(total_ev(settled({"ae.metering=spot"}, dark_middle)), even + 2, 0.15);
}

TEST_CASE("backlight compensation brightens a subject against the sky, and highlight suppression saves a lamp") {
  const Painter against_the_sky = [](float /*u*/, float v) { return Rgb::all(v < 0.48F ? 16 : 1); };
  CHECK_GT(total_ev(settled({"ae.backlight=1"}, against_the_sky)), total_ev(settled({}, against_the_sky)) + 1);
  const Painter lamp = [](float u, float v) { return Rgb::all(std::hypot(2 * u - 1, v - 0.5F) < 0.06F ? 20 : 1); };
  const auto clipped = [&](const char* change) { return settled({change}, lamp).statistics->histogram.back(); };
  CHECK_GT(clipped("ae={headroom_ev=0}"), 20);
  CHECK_EQ(clipped("ae={headroom_ev=0, highlight_suppression=1}"), 0);
  CHECK_EQ(clipped("ae={headroom_ev=3}"), 0);
}

TEST_CASE("a passing headlight does not pump the exposure") {
  for (const char* headlight :
       {"headlight=2e3, duration=1", "headlight=1e5, duration=1", "headlight=1e4, duration=3"}) {
    const Film shots = film(grey_tiles, {"scene.luminance=5", fmt::format("event=[{{at=1, {}}}]", headlight)}, 130);
    const auto [low, high] = std::ranges::minmax(std::span(shots).subspan(25), {}, total_ev);
    CHECK_GT(swing(shots, 25), 0.05);
    CHECK_LE(total_ev(high) - total_ev(low), 0.1);
  }
}

TEST_CASE("anti-flicker takes whole periods of the mains that it detects, and the picture holds still") {
  for (const int hertz : {50, 60}) {
    const Changes lamp{fmt::format("scene.mains_hz={}", hertz), "scene.flicker_depth=0.5", "scene.luminance=60",
                       "fps=28"};
    Changes automatic = lamp;
    automatic.emplace_back("ae.anti_flicker=auto");
    const Film steady = film(plain_grey, automatic, 60);
    CHECK_EQ(steady.back().status().mains_hz, hertz);
    CHECK_NEAR(std::remainder(steady.back().microseconds(), 5e5 / hertz), 0, 30);
    CHECK_LE(swing(steady, 45), 0.02);
    Changes off = lamp;
    off.emplace_back("ae={anti_flicker='off', exposure_us=4000}");
    const Shot banded = film(plain_grey, off).back();
    double bands = 0;
    for (float top = 0; top < 0.85F; top += 0.1F) {
      bands = std::max(bands, std::abs(std::log2(mean_light(*banded.picture, 0, top, 1, top + 0.1F).g) - banded.ev()));
    }
    CHECK_GT(bands, 0.2);
  }
}

TEST_CASE("no flash shows where the route crosses an anti-flicker step") {
  std::string dusk = "event=[";
  for (int frame = 0; frame < 120; ++frame) {
    dusk += fmt::format("{{at={}, light_ev={}}},", frame / 30.0, -0.02 * frame);
  }
  const Film shots = film(plain_grey,
                          {"sensor=imx219", "scene.mains_hz=50", "scene.luminance=160", dusk + "]",
                           "ae={anti_flicker='auto', mains_hz=50, tolerance_ev=0}"},
                          120);
  REQUIRE_GT(shots.back().microseconds(), shots[15].microseconds() + 9000);
  for (std::size_t frame = 16; frame < shots.size(); ++frame) {
    CHECK_NEAR(shots[frame].ev(), shots[frame - 1].ev(), 0.02);
  }
}

TEST_CASE("in light too bright for a whole period, auto gives way and strict overexposes, and both say so") {
  const Shot automatic = settled({"scene.luminance=3000", "ae={anti_flicker='auto', mains_hz=50}"});
  CHECK_LT(automatic.microseconds(), 9000);
  CHECK_HAS(automatic.notices, "may show bands");
  const Shot strict = settled({"scene.luminance=3000", "ae={anti_flicker='strict', mains_hz=50}"});
  CHECK_NEAR(strict.microseconds(), 10000, 20);
  CHECK_HAS(strict.notices, "overexposes");
}

TEST_CASE("the frame rate falls in the dark only where it may") {
  CHECK_LT(settled({"scene.luminance=0.05"}).microseconds(), 33334);
  Film shots = film(plain_grey, {"scene.luminance=0.05", "ae.min_fps=10"}, 60);
  std::erase_if(shots, [](const Shot& shot) { return !shot.arrived; });
  CHECK_GT(shots.back().microseconds(), 95000);
  CHECK_NEAR((shots.back().timestamp - shots[shots.size() - 2].timestamp).count(), 0.1, 0.002);
}

TEST_CASE("high conversion gain gives the same brightness with more gain to spare") {
  const auto with = [](const char* choice, double luminance) {
    return settled({"sensor=imx290", fmt::format("scene.luminance={}", luminance),
                    fmt::format("ae={{conversion_gain='{}', max_digital_gain=1}}", choice)});
  };
  CHECK_EQ(with("auto", 200).exposure.analog_gain, 1);
  CHECK_NEAR(with("high", 200).exposure.analog_gain, 2, 0.1);
  CHECK_NEAR(with("high", 200).ev(), with("low", 200).ev(), 0.05);
  CHECK_NEAR(with("auto", 1).ev(), with("low", 1).ev(), 0.1);
  // So dark that neither reaches the target.
  const auto most_gain = [](const char* choice) {
    return settled({"sensor=imx290", "scene.luminance=1e-4",
                    fmt::format("ae={{conversion_gain='{}', analog_gain_range=[1,1e5]}}", choice)})
        .exposure.analog_gain;
  };
  CHECK_NEAR(most_gain("auto") / most_gain("low"), 2, 0.1);
}

TEST_CASE("HDR exposures keep highlights that a single one clips, at a fixed or an automatic ratio") {
  const Painter window = [](float u, float v) { return Rgb::all(v > 0.4F ? 1 : u < 0.5F ? 40 : 80); };
  const auto contrast = [](const Shot& shot) {
    return std::log2(mean_light(*shot.picture, 0.6F, 0.02F, 0.8F, 0.15F).g /
                     mean_light(*shot.picture, 0.2F, 0.02F, 0.4F, 0.15F).g);
  };
  const std::string indoors = "ae.region=[0,0.5,1,0.5]";
  CHECK_LT(contrast(settled({indoors}, window)), 0.01);
  for (const int exposures : {2, 3}) {
    const Shot shot = settled({indoors, fmt::format("hdr_exposures={}", exposures)}, window);
    CHECK_GT(contrast(shot), 0.1);
    CHECK_NEAR(mean_light(*shot.picture, 0, 0.6F).g, 0.17, 0.04);
    CHECK_GT(shot.exposure.time / shot.exposure.short_times[exposures - 2], 12);
  }
  const Shot fixed = settled({indoors, "hdr_exposures=2", "ae.hdr_ratio=[4,4]"}, window);
  CHECK_NEAR(fixed.exposure.time / fixed.exposure.short_times[0], 4, 0.2);
}

TEST_CASE("a DC-iris closes rather than let the shutter get short, and then rests") {
  const Film shots = film(plain_grey, {"motors.dc_iris=true", "ae.dc_iris_us=4000", "scene.luminance=3000"}, 150);
  CHECK_NEAR(std::log2(shots.back().microseconds() / 4000), 0, 0.4);
  CHECK_NEAR(shots.back().status().actuators.iris_drive, 0, 0.02);
  CHECK_LE(swing(shots, 120), 0.05);
}

TEST_CASE("night falls and day breaks once each, though the fill light brightens the view") {
  const Film shots =
      film(grey_tiles,
           {"night={mode='auto', lux=[5,40], delay_s=0.3, fill_light=0.8}", "scene.luminance=10", "scene.fill_light=20",
            "event=[{at=1, light_ev=-7}, {at=4, light_ev=-3}, {at=6, light_ev=2}]"},
           240);
  int changes = 0;
  for (std::size_t frame = 1; frame < shots.size(); ++frame) {
    changes += shots[frame].status().night != shots[frame - 1].status().night ? 1 : 0;
  }
  CHECK_EQ(changes, 2);
  CHECK_FALSE(shots[36].status().night);
  const Shot& dusk = shots[170];
  CHECK(dusk.status().night);
  CHECK_FALSE(dusk.status().actuators.ir_cut);
  CHECK_EQ(dusk.status().actuators.fill_light, 0.8);
  CHECK_LT(angle_between(dusk.light, Rgb::all(1)), 0.2);
}

}  // namespace
}  // namespace chorus::test
