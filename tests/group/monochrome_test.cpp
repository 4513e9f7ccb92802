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
    for (const std::size_t camera : {0, 2, 3}) {
      const Rgb light = mean_light(*set.cameras[camera].picture);
      CHECK_LT(angle_between(light, Rgb{0.2F * 1.6F, 0.18F * 0.8F, 0.15F * 0.6F}), 0.5);
      CHECK_NEAR(std::log2(luma(light) / luma(grey)), 0, 0.05);
    }
  }
}

TEST_CASE("beside a raw monochrome camera, the others have the colours that they have without it") {
  const Changes still{"scene.drive=false"};
  const FrameSet with = last_set(rig_of(car_rig({160, 120}), {still[0], "camera.left.source.bayer=mono"}), 20);
  const FrameSet without = last_set(rig_of(car_rig({160, 120}), {still[0], "camera.left.joined=false"}), 20);
  for (std::size_t camera = 0; camera < 3; ++camera) {
    CHECK_LT(angle_between(mean_light(*with.cameras[camera].picture), mean_light(*without.cameras[camera].picture)), 1);
  }
  const Rgb grey = mean_light(*with.cameras[3].picture);
  CHECK_NEAR(brightest(grey) / darkest(grey), 1, 0.005);
  const FrameSet in_colour = last_set(rig_of(car_rig({160, 120}), still), 20);
  CHECK_NEAR(
      std::log2(luma(grey) / luma(mean_light(*with.cameras[0].picture))),
      std::log2(luma(mean_light(*in_colour.cameras[3].picture)) / luma(mean_light(*in_colour.cameras[0].picture))),
      0.1);
}

}  // namespace
}  // namespace chorus::test
