#include <cmath>

#include <fmt/format.h>

#include "chorus/group/stepper.hpp"
#include "core/internal/sensor/description.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

Rig external_rig(int cameras, const Changes& changes = {}) {
  std::string text = "defaults = { sensor = 'imx219', source = { type = 'external', size = [64, 48] } }\n";
  for (int camera = 0; camera < cameras; ++camera) {
    text += fmt::format("[[camera]]\nname = 'c{}'\n", camera);
  }
  return Rig::parse(text, "rig.toml", external_devices(), changes);
}

Statistics flat_wall(double light, const Exposure& exposure) {
  const auto level = static_cast<float>(std::min(1.0, light * exposure.total().count()));
  return {{8, 8}, std::vector(64, Zone{Rgb{0.55F, 1, 0.6F} * level})};
}

// The green that the ISP makes of the wall, before its tone curve.
double rendered(double light, const CameraControls& controls) {
  return light * controls.exposure.total().count() * controls.digital_gain;
}

TEST_CASE("a stepper meters by the exposure that a sensor reports, even if it obeys no write") {
  Stepper stepper(external_rig(1));
  const Exposure stuck{Seconds{1e-3}};
  const Statistics statistics = flat_wall(100, stuck);
  for (int step = 0; step < 20; ++step) {
    stepper.advance(std::array{CameraInput{.statistics = &statistics, .exposure = stuck}});
  }
  CHECK_NEAR(rendered(100, stepper.controls()[0]), 0.16, 0.012);
}

TEST_CASE("a failed write is reported once, made up for by digital gain, and sent again") {
  Stepper stepper(external_rig(1));
  const Registers first = stepper.controls()[0].registers;
  const Exposure opening = stepper.controls()[0].exposure;
  std::size_t notices = 0;
  for (int step = 0; step < 20; ++step) {
    const Statistics statistics = flat_wall(100, stepper.controls()[0].exposure);
    const Registers wanted = stepper.step(std::array{&statistics})[0].registers;
    const CameraControls& controls = stepper.report_write(0, step < 12 ? first : wanted);
    notices += std::ranges::count(controls.notices, "lost a control write; it is sent again");
    CHECK_EQ(controls.exposure.time == opening.time, step <= 12);
    // Darkening waits out the sensor's delay, whether the write reaches it or not.
    CHECK((step < 2 || std::abs(rendered(100, controls) - 0.16) < 0.012));
  }
  CHECK_EQ(notices, 1);
}

TEST_CASE("a gap in the sequence or in the timestamps counts as the time that has passed") {
  // Exposure starts to rise a second after the light falls: after 30 frames, or fewer if only some reach the stepper.
  const auto steps_to_react = [](std::uint32_t gap, bool by_timestamp) {
    const Rig rig = external_rig(1, {"defaults.ae.delay_up_s=1"});
    const SensorMode mode = shipped_sensor("imx219").mode(Seconds{1.0 / 30});
    Stepper stepper(rig);
    for (std::uint32_t step = 0;; ++step) {
      // A gap outlasts the sensor's delays, so the last write has taken effect.
      const CameraControls& controls = stepper.controls()[0];
      const Statistics statistics =
          flat_wall(step < 10 ? 100 : 25, gap > 1 ? mode.exposure(controls.registers) : controls.exposure);
      CameraInput input{.statistics = &statistics};
      if (by_timestamp) {
        input.timestamp = Time{to_duration(Seconds{1000 + gap * step / 30.0})};
      } else if (gap > 1) {
        input.sequence = gap * step - 20;
      }
      const double level = rendered(25, stepper.advance(std::array{input})[0]);
      if ((step >= 10 && level > 0.05) || step > 99) {
        return static_cast<int>(step) - 10;
      }
    }
  };
  CHECK_NEAR(steps_to_react(1, false), 30, 1);
  for (const bool by_timestamp : {false, true}) {
    CHECK_NEAR(steps_to_react(2, by_timestamp), 15, 1);
    CHECK_NEAR(steps_to_react(5, by_timestamp), 6, 1);
  }
}

TEST_CASE("with the time of arrival, a stepper notices timestamps that stand still") {
  Stepper stepper(external_rig(1));
  std::string notices;
  for (int step = 0; step < 20; ++step) {
    const Statistics statistics = flat_wall(100, stepper.controls()[0].exposure);
    const auto at = [](int frame) { return Time{to_duration(Seconds{frame / 30.0})}; };
    const CameraInput input{.statistics = &statistics, .timestamp = at(std::min(step, 5)), .arrival = at(step)};
    notices += fmt::format("{}", fmt::join(stepper.advance(std::array{input})[0].notices, ""));
  }
  CHECK_EQ(notices, "has timestamps that stand still; its frames are timed by their arrival");
  CHECK_NEAR(rendered(100, stepper.controls()[0]), 0.16, 0.012);
}

TEST_CASE("given only null for a slower leader that is not due, its follower holds steady") {
  for (const int fps : {10, 15, 25}) {
    Stepper stepper(external_rig(2, {"group.mode=follow", fmt::format("camera.c0.fps={}", fps)}));
    int frames = 0;
    for (int step = 0; step < 90; ++step) {
      const bool due = std::lround(frames * 30.0 / fps) == step;
      frames += due ? 1 : 0;
      const Statistics leader = flat_wall(100, stepper.controls()[0].exposure);
      const Statistics follower = flat_wall(10, stepper.controls()[1].exposure);
      stepper.step(std::array{due ? &leader : nullptr, &follower});
      INFO(fps, " fps, step ", step);
      REQUIRE((step < 30 || std::abs(rendered(100, stepper.controls()[1]) - 0.16) < 0.012));
    }
  }
}

TEST_CASE("a sensor that restarts begins at the group's exposure, and its bad first frame is ignored") {
  Stepper stepper(external_rig(1, {"defaults.sensor=imx290"}));
  const auto step = [&](double light) {
    const Statistics statistics = flat_wall(light, stepper.controls()[0].exposure);
    return stepper.advance(std::array{CameraInput{.statistics = &statistics}})[0];
  };
  for (int frame = 0; frame < 20; ++frame) {
    CHECK_EQ(step(100).status.has_value(), frame > 0);
  }
  const Registers settled = stepper.controls()[0].registers;
  CHECK(stepper.restart(0).registers == settled);
  CHECK_FALSE(step(0).status);
  CHECK(step(100).status);
  CHECK(stepper.controls()[0].registers == settled);
}

TEST_CASE("processed cameras are matched, a covered one is reported, and what was learned serves the next start") {
  std::string overlaps = "group.overlap=[";
  for (int camera = 0; camera < 4; ++camera) {
    overlaps += fmt::format("{{cameras=['c{}', 'c{}'], rectangles=[[48, 0, 16, 48], [0, 0, 16, 48]]}},", camera,
                            (camera + 1) % 4);
  }
  const Changes processed_ring{"group.mode=stitch", "defaults.sensor=", "defaults.source.processed=true",
                               overlaps + "]"};
  // Means of 8-bit sRGB codes. In linear light, code 118 is 0.1812 and code 140 is 0.2623.
  const auto grey = [](double code) {
    return to_statistics({{.size = {16, 12},
                           .values = std::vector(16 * 12 * 3, code),
                           .full_scale = Rgb::all(255),
                           .srgb_encoded = true}});
  };
  const Statistics usual = grey(118);
  const Statistics bright = grey(140);
  const Statistics covered = grey(15);
  const auto correction = [](const Stepper& stepper) {
    const auto gain = [&](std::size_t camera, float u) {
      const IspParameters& isp = stepper.controls()[camera].parameters;
      return isp.gains.g * isp.mesh->at(u, 0.5F).g;
    };
    return gain(0, 0.875F) / gain(1, 0.125F);
  };

  Stepper stepper(external_rig(4, processed_ring));
  for (int step = 0; step < 40; ++step) {
    stepper.step(std::array{&usual, &bright, &usual, &usual});
  }
  CHECK_NEAR(correction(stepper), 0.2623 / 0.1812, 0.01);
  std::string notices;
  for (int step = 0; step < 20; ++step) {
    notices += fmt::format("{}", fmt::join(stepper.step(std::array{&usual, &bright, &covered, &usual})[2].notices, ""));
  }
  CHECK_HAS(notices, "covered, dirty or knocked");
  CHECK(stepper.controls()[2].dissents);
  CHECK_FALSE(stepper.controls()[1].dissents);

  const Folder folder;
  stepper.save_learned(folder / "learned.toml");
  Changes learned = processed_ring;
  learned.push_back("group.stitch.learned=" + (folder / "learned.toml").string());
  CHECK_NEAR(correction(Stepper(external_rig(4, learned))), 0.2623 / 0.1812, 0.01);
  CHECK_HAS(thrown_by<Error>([&] { Stepper(external_rig(1)).save_learned(folder / "none.toml"); }),
            "has learned nothing");
}

TEST_CASE("a step that makes no sense is refused, naming the camera") {
  Stepper stepper(external_rig(1));
  const Statistics statistics = flat_wall(100, {});
  const Statistics torn{{8, 8}, std::vector<Zone>(3)};
  const auto refusal = [&](const CameraInput& input) { return thrown_by([&] { stepper.advance(std::array{input}); }); };
  CHECK_HAS(refusal({CameraInput::State::not_due, &statistics}), "camera \"c0\" has statistics, but no frame arrived");
  CHECK_HAS(refusal({.statistics = &torn}), "needs a zone for each cell");
  CHECK_HAS(refusal({.statistics = &statistics, .exposure = Exposure{Seconds{}}}), "above zero");
  CHECK_HAS(thrown_by([&] { stepper.advance({}); }), "needs 1 entries");
  CHECK_HAS(thrown_by([&] { stepper.report_write(1, {}); }), "has no camera 1");
}

}  // namespace
}  // namespace chorus::test
