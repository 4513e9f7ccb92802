#include <cmath>

#include <fmt/format.h>

#include "chorus/group/engine.hpp"
#include "core/internal/colour/colour.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

using Levels = std::vector<std::vector<double>>;

// For each camera, the brightness in EV of each of its pictures from a set on.
Levels levels_from(std::int64_t first, const Rig& rig, std::int64_t sets) {
  Levels levels(rig.cameras().size());
  run(rig, sets, [&](const FrameSet& set) {
    for (std::size_t camera = 0; camera < levels.size() && set.number >= first; ++camera) {
      if (const auto& picture = set.cameras[camera].picture) {
        levels[camera].push_back(std::log2(luma(mean_light(*picture))));
      }
    }
  });
  return levels;
}

double worst_ripple(const Levels& levels) {
  double ripple = 0;
  for (const std::vector<double>& camera : levels) {
    REQUIRE_GT(camera.size(), 5);
    ripple = std::max(ripple, std::ranges::max(camera) - std::ranges::min(camera));
  }
  return ripple;
}

Rig still_car(Changes changes, Size frame = {96, 72}) {
  changes.insert(changes.begin(), "scene.drive=false");
  return rig_of(car_rig(frame), changes);
}

// c0 looks at a side that is 3 EV brighter than that of the others.
Rig bright_and_dark_sides(Folder& folder, int cameras, const Changes& more) {
  Changes changes{panorama(folder, [](float u, float /*v*/) { return Rgb::all(std::abs(u - 0.5F) < 0.26F ? 8 : 1); }),
                  "defaults.pose={position=[-1, 0, 1], ypr_deg=[180, 0, 0]}",
                  "camera.c0.pose={position=[1, 0, 1], ypr_deg=[0, 0, 0]}"};
  changes.insert(changes.end(), more.begin(), more.end());
  return rig_of(plain_rig(cameras), changes);
}

TEST_CASE("at 10, 25 and 30 fps, no picture of a still scene ripples by more than 0.02 EV after two seconds" *
          doctest::test_suite("sweep")) {
  double worst = 0;
  for (const std::string mode : {"independent", "shared", "follow", "stitch"}) {
    for (const std::string leader : {"front", "right", "back"}) {
      if (mode == "follow" || leader == "front") {
        INFO(mode, " ", leader);
        const Rig rig = still_car({"group.mode=" + mode, "group.leader=" + leader, "camera.front.fps=10",
                                   "camera.right.fps=25", "camera.right.source.truth.phase_us=7000"},
                                  {160, 120});
        const double ripple = worst_ripple(levels_from(60, rig, 150));
        CHECK_LE(ripple, 0.02);
        worst = std::max(worst, ripple);
      }
    }
  }
  MESSAGE("worst ripple at mixed rates: ", worst, " EV");
}

TEST_CASE("a follower is steady while its leader is slower, is shed, or loses a frame") {
  Folder folder;
  const Levels equal = levels_from(30, bright_and_dark_sides(folder, 2, {"group.mode=follow"}), 60);
  for (Changes changes : {Changes{"camera.c0.fps=15"},
                          {"isp.isp0.megapixels_per_second=0.14", "isp.isp0.overload=shed", "camera.c1.priority=1"},
                          {"event=[{at=1.2, camera='c0', fault='corrupt', duration=0.1}]"},
                          {"change=[{set=37}]", "event=[{at=1.2, camera='c0', fault='corrupt', duration=0.1}]"}}) {
    INFO(changes.front());
    changes.emplace_back("group.mode=follow");
    const Levels levels = levels_from(30, bright_and_dark_sides(folder, 2, changes), 60);
    CHECK_LT(levels[0].size(), 30);
    CHECK_LE(worst_ripple(levels), 0.02);
    CHECK_NEAR(levels[1].back(), equal[1].back(), 0.05);
  }
}

TEST_CASE("the next camera stands in for a leader that stays silent") {
  Folder folder;
  const Changes stall{"group.mode=follow", "event=[{at=1, camera='c0', fault='stall', duration=9}]"};
  const auto sets = run(bright_and_dark_sides(folder, 2, stall), 60);
  CHECK_NEAR(total_ev(sets[59].cameras[1]) - total_ev(sets[29].cameras[1]), 3, 0.2);
}

TEST_CASE("covering the slow camera moves a shared group as it does at equal rates") {
  Folder folder;
  const auto rise_after = [&](const char* rate) {
    const auto sets = run(bright_and_dark_sides(folder, 3,
                                                {"group.mode=shared", rate, "camera.c1.fps=25",
                                                 "event=[{at=1.5, camera='c0', fault='cover', duration=9}]"}),
                          120);
    const auto rise = [&](int set) { return total_ev(sets[set].cameras[2]) - total_ev(sets[40].cameras[2]); };
    return std::array{rise(60), rise(119)};
  };
  const auto equal = rise_after("camera.c0.fps=30");
  const auto slow = rise_after("camera.c0.fps=10");
  MESSAGE("rise after half a second and settled: ", slow[0], " and ", slow[1], " EV, against ", equal[0], " and ",
          equal[1]);
  CHECK_GT(equal[1], 1);
  CHECK_NEAR(slow[0], equal[0], 0.1);
  CHECK_NEAR(slow[1], equal[1], 0.02);
}

TEST_CASE("in stitch mode a slow camera keeps its own exposure, and the seam is as at equal rates") {
  const auto settled = [](const Changes& changes) { return run(still_car(changes), 61).back(); };
  const Changes common{"camera.left.ae.bias_ev=-2", "group.stitch.max_spread_ev=3"};
  Changes slow = common;
  slow.emplace_back("camera.left.fps=10");
  const auto offset_ev = [](const Trace& set) {
    return std::log2(set.cameras[3].exposure.total() / set.cameras[0].exposure.total());
  };
  const Trace equal = settled(common);
  const Trace mixed = settled(slow);
  CHECK_LT(offset_ev(equal), -0.5);
  CHECK_NEAR(offset_ev(mixed), offset_ev(equal), 0.15);
  CHECK_LT(mixed.seam.value().median, 1.15 * equal.seam.value().median);
}

TEST_CASE("neighbours that are never due in the same set are matched, and a step of the light does not part them") {
  const std::string text = plain_rig(3) + R"(
[[group.overlap]]
cameras = ["c1", "c2"]
rectangles = [[0, 0, 64, 48], [0, 0, 64, 48]]
)";
  Folder folder;
  const auto sets = run(rig_of(text, {grey_world(folder), "group.mode=stitch", "camera.c1.fps=15", "camera.c2.fps=15",
                                      "camera.c2.source.truth={phase_us=33333, response=[1.5, 1.5, 1.5]}",
                                      "event=[{at=2, light_ev=-1}]"}),
                        100);
  // Long after the step, and just before it, the more sensitive camera is given less by its factor.
  for (const int set : {58, 98}) {
    CHECK_NEAR(total_ev(sets[set].cameras[1]) - total_ev(sets[set + 1].cameras[2]), std::log2(1.5), 0.02);
  }
  // The light halves, so neither may ever get more than that stop.
  for (const Trace& set : std::span(sets).subspan(60)) {
    const std::size_t camera = set.number % 2 + 1;
    CHECK_LT(total_ev(set.cameras[camera]) - total_ev(sets[57 + camera].cameras[camera]), 1.05);
  }
}

TEST_CASE("a covered camera is reported after half a second, at any rate, and does not move its neighbours") {
  for (const auto& [rates, fps] : {std::pair{"group.fps=30", 30}, {"group.fps=10", 10}, {"camera.right.fps=10", 30}}) {
    const std::string name = rates;
    INFO(name);
    const auto sets =
        run(still_car({rates, "scene.luminance=300", "event=[{at=2, camera='left', fault='cover', duration=9}]"}),
            3 * fps + 1);
    const auto reported = std::ranges::find_if(sets, [](const Trace& set) { return set.cameras[3].dissents; });
    REQUIRE(reported != sets.end());
    CHECK_NEAR(reported->time.count(), 2.5, 0.11);
    CHECK_NEAR(total_ev(sets.back().cameras[0]), total_ev(sets[2 * fps - 1].cameras[0]), 0.05);
  }
}

TEST_CASE("matching takes the same time in seconds at 5 fps as at 30") {
  const auto seam_after_two_seconds = [](int fps) {
    return run(still_car({fmt::format("group.fps={}", fps)}), 2 * fps).back().seam.value().p90;
  };
  CHECK_LT(seam_after_two_seconds(5), 1.1 * seam_after_two_seconds(30));
}

TEST_CASE("new settings show in one set at mixed rates") {
  Engine engine({rig_of(plain_rig(3), {"group.mode=shared", "camera.c0.fps=10", "camera.c1.fps=25"})});
  start_all(engine, 40);
  int frames_after = 0;
  while (const auto set = engine.next_set()) {
    if (set->number == 10) {
      engine.group().adjust({.exposure_time = Seconds{777e-6}, .white_balance = ControlChanges::Gains{1.25, 1.5}});
    }
    for (const CameraFrame& frame : set->cameras) {
      if (frame.picture) {
        INFO("set ", set->number);
        CHECK_EQ(std::abs(frame.exposure.time.count() - 777e-6) < 25e-6, set->revision == 1);
        CHECK_EQ(std::abs(frame.wb_gains.r - 1.25) < 0.01, set->revision == 1);
        frames_after += static_cast<int>(set->revision);
      }
    }
  }
  CHECK_GT(frames_after, 30);
}

}  // namespace
}  // namespace chorus::test
