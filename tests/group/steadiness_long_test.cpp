// Processed cameras whose own exposure steps and hunts.

#include "core/internal/colour/colour.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenes.hpp"
#include "tests/support/wall.hpp"

namespace chorus::test {
namespace {

/// Each set's seam, and the mean level of each whole picture in EV.
struct RunLevels {
  std::vector<double> seams;
  std::vector<std::vector<double>> pictures_ev;  ///< By set and camera.
};

RunLevels run_levels(const Rig& rig, int sets) {
  RunLevels levels;
  const auto measure = [&](const FrameSet& set) {
    auto& pictures = levels.pictures_ev.emplace_back();
    for (const CameraFrame& frame : set.cameras) {
      pictures.push_back(std::log2(luma(mean_light(*frame.picture))));
    }
  };
  for (const Trace& set : run(rig, sets, measure)) {
    levels.seams.push_back(set.seam.value().median);
  }
  return levels;
}

TEST_CASE("through a camera's step of 1 EV and its hunting, the seam and every picture hold, sky included") {
  for (const float step_ev : {1.F, -1.F}) {
    for (const WallLinks& links : {WallLinks{{0, 1}}, WallLinks{{0, 1}, {1, 2}, {2, 0}}}) {
      const std::vector<float> own_ev{0, 0, 0, step_ev, step_ev, step_ev, step_ev, 0, 0, 0.3F, 0, -0.3F, 0.3F, 0};
      const auto flaw = [&](int camera, int frame, float u, float v, Rgb light) {
        // A sky that the step clips, and a grain that each camera has for itself, so that the seam has a floor.
        const Rgb scene = v < 0.25F && u > 0.25F && u < 0.75F ? Rgb{0.55F, 0.6F, 0.7F} : light;
        const float grain = 1 + 0.1F * std::sin(4e3F * u * v + static_cast<float>(camera));
        return unit_errors(camera, frame, u, v, scene) * grain * std::exp2(camera == 1 ? own_ev[frame] : 0);
      };
      const int sets = static_cast<int>(own_ev.size());
      const Wall wall(std::max(2, static_cast<int>(links.size())), links, flaw, sets, {256, 192});
      const RunLevels levels = run_levels(wall.rig(), sets);
      for (int set = 1; set < sets; ++set) {
        INFO("a step of ", step_ev, " with ", links.size(), " links, set ", set);
        CHECK_LE(levels.seams[set], 1.15 * levels.seams[2]);
        for (std::size_t camera = 0; camera < levels.pictures_ev[set].size(); ++camera) {
          CHECK_NEAR(levels.pictures_ev[set][camera], levels.pictures_ev[set - 1][camera], 0.06);
          CHECK_NEAR(levels.pictures_ev[set][camera], levels.pictures_ev[0][camera], 0.06);
        }
      }
    }
  }
}

TEST_CASE("a step that lasts leaves the neighbour alone at first, and then moves it slowly to the new mean") {
  constexpr int first_bright_set = 5;
  constexpr int sets = 240;
  const Wall wall(2, {{0, 1}},
                  [](int camera, int frame, float /*u*/, float /*v*/, Rgb light) {
                    return light * (camera == 1 && frame >= first_bright_set ? 1.8F : 1.F);
                  },
                  sets, {64, 48});
  const RunLevels levels = run_levels(wall.rig(), sets);
  const auto moved_ev = [&](int set) { return levels.pictures_ev[set][0] - levels.pictures_ev[0][0]; };
  CHECK_NEAR(moved_ev(first_bright_set + 12), 0, 0.01);
  CHECK_NEAR(moved_ev(sets - 1), std::log2(1.8) / 2, 0.03);
  for (int set = 1; set < sets; ++set) {
    CHECK_NEAR(moved_ev(set), moved_ev(set - 1), 0.02);
  }
}

TEST_CASE("a change of the light that all cameras see is not taken for their own, and stays in the pictures") {
  const Wall wall(
      3, {{0, 1}, {1, 2}},
      [](int camera, int frame, float u, float v, Rgb light) {
        return unit_errors(camera, frame, u, v, light) * (frame >= 3 ? 0.5F : 1.F);
      },
      4);
  const RunLevels levels = run_levels(wall.rig(), 4);
  for (std::size_t camera = 0; camera < 3; ++camera) {
    CHECK_NEAR(levels.pictures_ev[3][camera] - levels.pictures_ev[2][camera], -1, 0.03);
  }
}

}  // namespace
}  // namespace chorus::test
