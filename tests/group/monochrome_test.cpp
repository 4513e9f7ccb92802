#include "core/internal/colour/colour.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenes.hpp"
#include "tests/support/wall.hpp"

namespace chorus::test {
namespace {

TEST_CASE("a processed monochrome camera is matched in brightness, stays grey, and tints nobody") {
  for (const WallLinks& links : {WallLinks{{0, 1}, {1, 2}, {2, 3}, {3, 0}}, WallLinks{{0, 1}, {1, 2}, {2, 3}}}) {
    const Wall wall(4, links, [](int camera, int /*frame*/, float /*u*/, float /*v*/, Rgb light) {
      const Rgb red_wall = light * Rgb{1.6F, 0.8F, 0.6F};
      const Rgb cast = camera == 2 ? Rgb{1.1F, 1, 1} : camera == 3 ? Rgb{1 / 1.1F, 1, 1} : Rgb::all(1);
      return camera == 1 ? Rgb::all(1.5F * luma(red_wall)) : red_wall * cast;
    });
    const FrameSet set = last_set(wall.rig(), 10);
    const Rgb grey = mean_light(*set.cameras[1].picture);
    CHECK_NEAR(brightest(grey) / darkest(grey), 1, 1e-3);
    CHECK_LT(angle_between(mean_light(*set.cameras[2].picture), mean_light(*set.cameras[3].picture)), 0.2);
    // The casts are 2° each. Their mean over the overlaps is not quite zero, and that stays.
    for (const std::size_t camera : {0, 2, 3}) {
      const Rgb light = mean_light(*set.cameras[camera].picture);
      CHECK_LT(angle_between(light, Rgb{0.2F * 1.6F, 0.18F * 0.8F, 0.15F * 0.6F}), 1);
      CHECK_NEAR(std::log2(luma(light) / luma(grey)), 0, 0.05);
    }
  }
}

TEST_CASE("beside a raw monochrome camera, the others have the colours that they have beside a colour one") {
  // The light is given, since its estimate depends on which cameras see colour.
  Changes flawless{"scene.drive=false", "camera.front.awb.kelvin=6000"};
  for (const std::string name : {"front", "right", "back", "left"}) {
    flawless.push_back("camera." + name + ".source.truth=");
  }
  const FrameSet in_colour = last_set(rig_of(car_rig({160, 120}), flawless), 20);
  flawless.emplace_back("camera.left.source.bayer=mono");
  const FrameSet with_mono = last_set(rig_of(car_rig({160, 120}), flawless), 20);
  const auto light = [](const FrameSet& set, std::size_t camera) { return mean_light(*set.cameras[camera].picture); };
  for (std::size_t camera = 0; camera < 3; ++camera) {
    CHECK_LT(angle_between(light(with_mono, camera), light(in_colour, camera)), 1);
  }
  CHECK_NEAR(brightest(light(with_mono, 3)) / darkest(light(with_mono, 3)), 1, 0.005);
  const auto left_over_front = [&](const FrameSet& set) {
    return std::log2(luma(light(set, 3)) / luma(light(set, 0)));
  };
  CHECK_NEAR(left_over_front(with_mono), left_over_front(in_colour), 0.1);
}

}  // namespace
}  // namespace chorus::test
