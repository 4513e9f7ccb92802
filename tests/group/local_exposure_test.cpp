#include <numbers>

#include "core/internal/colour/colour.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenes.hpp"
#include "tests/support/wall.hpp"

namespace chorus::test {
namespace {

double level_ev(const Image& picture) { return std::log2(luma(mean_light(picture, 0.4F, 0.3F, 0.6F, 0.7F))); }

double correction_ev(const FrameSet& set, std::size_t camera) {
  return level_ev(*set.cameras[camera].picture) - level_ev(*set.cameras[camera].input);
}

/// A wall that grows brighter by `step_ev` from each camera to the next. Each exposes its own middle alike.
Wall sloping_wall(float step_ev) {
  return {4, {{0, 1}, {1, 2}, {2, 3}}, [=](int /*camera*/, int /*frame*/, float u, float /*v*/, Rgb light) {
            return light * std::exp2(step_ev * (u - 0.5F) / 0.75F);
          }};
}

TEST_CASE("from sun to shade every view keeps its exposure from the first set on, and no seam opens") {
  const Wall wall = sloping_wall(1.2F);
  const FrameSet first = last_set(wall.rig(), 1);
  for (std::size_t camera = 0; camera < 4; ++camera) {
    CHECK_NEAR(correction_ev(first, camera), 0, 0.5);
  }
  CHECK_LT(run(wall.rig(), 1)[0].seam.value().p90, 0.6);

  const FrameSet uniform = last_set(wall.rig({"group.stitch.local_exposure=0"}), 1);
  CHECK_NEAR(correction_ev(uniform, 0), -1.5 * 1.2, 0.1);
  const FrameSet half = last_set(wall.rig({"group.stitch.local_exposure=0.5"}), 1);
  CHECK_NEAR(correction_ev(half, 0), (correction_ev(uniform, 0) + correction_ev(first, 0)) / 2, 0.05);
}

TEST_CASE("an evenly lit scene gets one brightness") {
  const FrameSet set = last_set(sloping_wall(0.3F).rig(), 3);
  CHECK_NEAR(correction_ev(set, 3) - correction_ev(set, 0), 3 * 0.3, 0.03);
}

TEST_CASE("max_gain_ev limits the gain that a camera really gets") {
  const Wall wall = sloping_wall(1.2F);
  for (const Trace& set : run(wall.rig({"group.stitch.max_gain_ev=0.5", "group.stitch.local_exposure=0"}), 5)) {
    CHECK_NEAR(std::log2(set.cameras[0].digital_gain), -0.5, 0.01);
  }
  // The ends are 3.6 EV apart, but local exposure takes most of that back.
  CHECK_LT(run(wall.rig({"group.stitch.max_gain_ev=1.3"}), 5).back().seam.value().p90, 0.6);
}

TEST_CASE("raw cameras that look into shade are lifted, without a seam") {
  Folder folder;
  const std::string sun_ahead = panorama(folder, [](float u, float /*v*/) {
    return Rgb::all(std::exp2(2.5F * std::cos(2 * std::numbers::pi_v<float> * (u - 0.5F))));
  });
  const auto darkest_ev = [&](const std::string& change) {
    const FrameSet set = last_set(rig_of(ring_rig(6, {128, 96}), {sun_ahead, change}), 20);
    double least = 0;
    for (const CameraFrame& frame : set.cameras) {
      least = std::min(least, level_ev(*frame.picture));
    }
    return least;
  };
  CHECK_GT(darkest_ev("group.stitch.local_exposure=1"), darkest_ev("group.stitch.local_exposure=0") + 1.5);
  CHECK_LT(run(rig_of(ring_rig(6, {128, 96}), {sun_ahead}), 20).back().seam.value().median, 1);
}

}  // namespace
}  // namespace chorus::test
