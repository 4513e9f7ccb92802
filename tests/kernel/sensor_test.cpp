#include <fmt/format.h>

#include "group/internal/rig_spec.hpp"
#include "tests/kernel/module_parameters.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

void set_model(const std::string& name, int value) { set_module_parameter("model_sensor", name, value); }

Rig model_rig(const Changes& changes = {}) {
  return rig_of(
      "[[camera]]\nname = 'a'\nfps = 25\nsensor = 'imx219'\n"
      "source = { type = 'v4l2', device = 'model receiver', sensor_device = 'imx219 model' }",
      changes);
}

/// One frame of the model's wall.
struct WallView {
  Rgb left;  ///< In the raw frame, as shares of its range.
  Rgb right;
  double lines = 0;     ///< Times the gain, as the frame is believed to have them.
  double level_ev = 0;  ///< Of the picture.
};

struct WallRun {
  /// `each_set` may change the model.
  WallRun(const Rig& rig, int sets, const std::function<void(std::int64_t)>& each_set = {}) {
    set_model("light", 1000);
    run(rig, sets, [&](const FrameSet& set) {
      if (const CameraFrame& frame = set.cameras[0]; frame.statistics && frame.picture) {
        const Rgb right = frame.statistics->zones.back().mean;
        views.push_back({frame.statistics->zones.front().mean, right, frame.exposure.total().count() / 20e-6,
                         std::log2(light_at(*frame.picture, 48, 24).g)});
      }
      for (const Notice& notice : set.notices) {
        notices += notice.text + "; ";
      }
      if (each_set) {
        each_set(set.number);
      }
    });
    REQUIRE_GE(std::ssize(views), sets - 3);
  }

  /// The frames whose exposure was not what it was believed to be, under either of two lights.
  [[nodiscard]] std::ptrdiff_t wrong_beliefs(double first_light, double second_light) const {
    return std::ranges::count_if(views, [&](const WallView& view) {
      const auto is_near = [&](double light) {
        const double code = light * view.lines / 1000;
        return std::abs(view.right.g * (1023 - 64) - code) < 1.5 + 0.005 * code;
      };
      return !is_near(first_light) && !is_near(second_light) && view.right.g < 0.99F;
    });
  }

  std::vector<WallView> views;
  std::string notices;
};

TEST_CASE("exposure settles after a step of the light, with frame-start events and without") {
  for (const int events : {0, 1}) {
    INFO(events);
    set_model("frame_starts", events);
    const Rig rig = model_rig();
    CHECK_EQ(rig.spec().cameras[0].source->info().added_delay, events);
    const WallRun wall(rig, 80, [](std::int64_t set) { set_model("light", set < 25 ? 1000 : 60); });
    CHECK_EQ(wall.wrong_beliefs(1000, 60), 0);
    const double before = wall.views[20].level_ev;
    CHECK_NEAR(std::log2(wall.views.back().lines / wall.views[20].lines), std::log2(1000.0 / 60), 0.25);
    for (const WallView& view : std::span(wall.views).subspan(65)) {
      CHECK_NEAR(view.level_ev, before, 0.25);
    }
  }
}

TEST_CASE("blanking lengthens the frames in the dark, with the exposure still as it is believed to be") {
  std::vector<Seconds> times;
  set_model("light", 5);
  run(model_rig({"camera.a.ae.min_fps=12.5"}), 60, [&](const FrameSet& set) {
    if (const CameraFrame& frame = set.cameras[0]; frame.statistics) {
      times.push_back(frame.exposure.time);
      CHECK_NEAR(frame.statistics->zones.back().mean.g * (1023 - 64), frame.exposure.total().count() / 20e-6 / 200,
                 1.5);
    }
  });
  CHECK_GT(times.back().count(), 0.07);
}

TEST_CASE("writes that fail leave no frame with an exposure that is not known") {
  const WallRun wall(model_rig(), 70, [](std::int64_t set) {
    set_model("light", set < 20 ? 1000 : 200);
    if (set == 19 || set == 22) {
      set_model("failing_writes", 3);
    }
  });
  CHECK_EQ(contents("/sys/module/model_sensor/parameters/failing_writes"), "0\n");
  CHECK_EQ(wall.wrong_beliefs(1000, 200), 0);
  CHECK_NEAR(wall.views.back().level_ev, wall.views[15].level_ev, 0.25);
}

TEST_CASE("a range that shrinks while streaming is told of, and made up for") {
  const WallRun wall(model_rig(), 70, [](std::int64_t set) {
    set_model("most_lines", set < 20 ? 65535 : 400);
    set_model("light", set < 22 ? 1000 : 200);
  });
  set_model("most_lines", 65535);
  CHECK_HAS(wall.notices, "now limits its exposure to 400 lines");
  CHECK_EQ(wall.wrong_beliefs(1000, 200), 0);
  CHECK_NEAR(wall.views.back().level_ev, wall.views[15].level_ev, 0.25);
}

TEST_CASE("flips are the rig's, whatever they were left at, and the Bayer order follows them") {
  for (const bool mirrored : {true, false}) {
    const WallView view =
        WallRun(model_rig(mirrored ? Changes{"camera.a.source.hflip=true", "camera.a.source.vflip=true"} : Changes{}),
                8)
            .views.back();
    CHECK_NEAR(view.left.g / view.right.g, mirrored ? 2 : 0.5, 0.05);
    CHECK_NEAR(view.right.r / view.right.g, 0.55, 0.02);
    CHECK_NEAR(view.right.b / view.right.g, 0.73, 0.02);
  }
}

}  // namespace
}  // namespace chorus::test
