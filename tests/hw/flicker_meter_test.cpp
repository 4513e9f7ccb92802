// The published figure for flicker is only worth something if flicker shows in it.

#include "tests/support/checks.hpp"
#include "tests/support/flicker.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

/// A gain in EV, by set and by the share of the frame's width.
using GainScript = std::function<double(int set, float u)>;

/// The flicker of cameras that look at a grey world whose light jumps about.
Flicker flicker_with(const GainScript& camera, const GainScript& correction) {
  constexpr Size size{64, 48};
  const auto scene_ev = [](int set) { return 0.4 * (set % 3); };
  const Rig rig = rig_of(car_rig(size));
  FlickerMeter meter(*rig.description(), [&](std::size_t /*camera*/, std::span<const ScenePoint> /*at*/, Seconds time) {
    return Rgb::all(static_cast<float>(std::exp2(scene_ev(static_cast<int>(time.count())))));
  });
  for (int set = 0; set < 8; ++set) {
    const auto picture = [&](double share_of_correction) {
      return std::make_shared<const Image>(painted(size, [&](float u, float /*v*/) {
        const double ev = scene_ev(set) + camera(set, u) + share_of_correction * correction(set, u);
        return Rgb::all(static_cast<float>(0.2 * std::exp2(ev)));
      }));
    };
    const CameraFrame frame{.picture = picture(1), .timestamp = Seconds{set}, .input = picture(0)};
    meter.add({.cameras = std::vector(4, frame)});
  }
  return meter.result();
}

TEST_CASE("the flicker meter sees pumping and crawling, but not the scene or a steady adaptation") {
  const GainScript none = [](int /*set*/, float /*u*/) { return 0.0; };
  const GainScript hunting = [](int set, float /*u*/) { return 0.2 * (set % 2); };
  constexpr double rounding = 0.02;

  const Flicker adapting = flicker_with(none, [](int set, float /*u*/) { return 0.1 * set; });
  CHECK_LT(adapting.output, rounding);
  CHECK_LT(adapting.crawl, rounding);

  const Flicker pumping = flicker_with(none, hunting);
  CHECK_LT(pumping.input, rounding);
  CHECK_NEAR(pumping.output, 0.2, rounding);

  const Flicker calmed = flicker_with(hunting, [&](int set, float u) { return -hunting(set, u); });
  CHECK_NEAR(calmed.input, 0.2, rounding);
  CHECK_LT(calmed.output, rounding);

  // A wave of 0.3 EV that moves by half a radian changes by 0.3 × 2 sin(0.25) / √2 in the root mean square.
  const Flicker crawling = flicker_with(none, [](int set, float u) { return 0.3 * std::sin(30 * u + 0.5 * set); });
  CHECK_NEAR(crawling.crawl, 0.105, rounding);
}

}  // namespace
}  // namespace chorus::test
