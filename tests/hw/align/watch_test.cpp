#include <fmt/format.h>

#include "chorus/hw/alignment_watch.hpp"
#include "group/internal/rig_spec.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/poses.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

/// Each notice as its set's number, its camera's name and its first words.
void watch_set(AlignmentWatch& watch, const Rig& rig, FrameSet set, std::string& told) {
  set.notices.clear();
  watch.inspect(set);
  for (const Notice& notice : set.notices) {
    const CameraFrame& frame = set.cameras[notice.camera.value_or(0)];
    CHECK_EQ(frame.moved, notice.text.starts_with("has moved"));
    CHECK_EQ(frame.covered, notice.text.starts_with("is covered"));
    told += fmt::format("{} {} {};", set.number, rig.cameras()[notice.camera.value_or(0)].name,
                        notice.text.substr(0, notice.text.find(':')));
  }
}

std::string told_of(const std::string& events, Changes changes = {}) {
  changes.push_back("group.fps=4");
  const Rig rig = rig_of(car_rig({160, 120}) + events, changes);
  AlignmentWatch watch(rig.description());
  std::string told;
  run(rig, 16, [&](const FrameSet& set) { watch_set(watch, rig, set, told); });
  return told;
}

std::string left_camera_event(const std::string& fault) {
  return "[[event]]\nat = 1.5\nduration = 1.25\ncamera = 'left'\n" + fault;
}

TEST_CASE("a knocked camera is reported as moved after three looks, and a covered one as covered") {
  CHECK_EQ(told_of(left_camera_event("fault = 'knock'\nturn_deg = [1.5, 0, 0]")),
           "8 left has moved;13 left lines up with its neighbours again;");
  CHECK_EQ(told_of(left_camera_event("fault = 'cover'")), "8 left is covered;13 left shows the scene again;");
}

TEST_CASE("a large knock is reported too, and so is a small one while driving" * doctest::test_suite("sweep")) {
  CHECK_HAS(told_of(left_camera_event("fault = 'knock'\nturn_deg = [0, 20, 0]")), "8 left has moved;");
  CHECK_HAS(told_of(left_camera_event("fault = 'knock'\nturn_deg = [1, 1, 0.5]"),
                    {"scene.drive=true", "defaults.source.size=[320, 240]"}),
            "left has moved;");
}

TEST_CASE("a drive past parked cars, darkness and a lost camera move nothing" * doctest::test_suite("sweep")) {
  CHECK_EQ(told_of("", {"scene.drive=true", "scene.start=0", "defaults.source.size=[320, 240]"}), "");
  CHECK_EQ(told_of("[[event]]\nat = 1.5\nlight_ev = -25"), "");
  CHECK_EQ(told_of(left_camera_event("fault = 'stall'")), "");
}

TEST_CASE("on real rigs, a camera that turns by 1.5 degrees is nearly always named, and never another" *
          doctest::test_suite("sweep")) {
  NEEDS_DATA();
  const std::array<Vector3, 4> turns{{{1.5, 0, 0}, {0, 1.5, 0}, {0, 0, 1.5}, {-0.87, 0.87, 0.87}}};
  int named = 0;
  for (const char* name : {"cart", "cloth", "garage", "tags"}) {
    const Rig rig = data_rig(name, {"group.mode=independent"});
    const FrameSet still = last_set(rig, 1);
    for (std::size_t camera = 0; camera < turns.size(); ++camera) {
      AlignmentWatch watch(rig.description());
      std::string told;
      FrameSet set = still;
      for (set.number = 0; set.number < 8; ++set.number, set.time += Seconds{0.25}) {
        if (auto& picture = set.cameras[camera].picture; set.number == 3) {
          picture = std::make_shared<const Image>(
              turned_picture(*picture, *rig.spec().cameras[camera].spec.lens, turns[camera]));
        }
        watch_set(watch, rig, set, told);
      }
      named += told.empty() ? 0 : 1;
      CHECK_MESSAGE((told.empty() || told == fmt::format("5 {} has moved;", rig.cameras()[camera].name)),
                    std::string(name), camera);
    }
  }
  CHECK_GE(named, 15);
}

}  // namespace
}  // namespace chorus::test
