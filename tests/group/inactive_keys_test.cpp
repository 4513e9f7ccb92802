#include <fmt/format.h>

#include "chorus/group/engine.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

std::string warnings_of(const Changes& changes) {
  return fmt::format("{}", fmt::join(rig_of(plain_rig(3), changes).warnings(), "\n"));
}

bool is_grey(const CameraFrame& frame) {
  const Rgb light = mean_light(*frame.picture);
  return std::abs(light.r / light.b - 1) < 0.005 && !frame.control.value().actuators.ir_cut;
}

TEST_CASE(
    "in every mode a camera obeys its own night.mode and stays well exposed, and its neighbours keep their colours") {
  for (const std::string mode : {"independent", "shared", "follow", "stitch"}) {
    INFO(mode);
    const Changes dusk{"group.mode=" + mode, "scene.drive=false", "scene.luminance=200", "scene.infrared=1"};
    Changes one_at_night = dusk;
    one_at_night.emplace_back("camera.left.night.mode=night");
    const FrameSet set = last_set(rig_of(car_rig({64, 48}), one_at_night), 30);
    one_at_night.emplace_back("group.mode=independent");
    const FrameSet alone = last_set(rig_of(car_rig({64, 48}), one_at_night), 30);
    const FrameSet by_day = last_set(rig_of(car_rig({64, 48}), dusk), 30);
    // White balance goes by what the group sees, so the colours to keep are those without that camera's view.
    Changes one_away = dusk;
    one_away.emplace_back("camera.left.joined=false");
    const FrameSet without = last_set(rig_of(car_rig({64, 48}), one_away), 30);
    for (std::size_t camera = 0; camera < 4; ++camera) {
      CHECK_EQ(is_grey(set.cameras[camera]), camera == 3);
    }
    // Infrared and its lamp give it several times the light of the others.
    CHECK_NEAR(total_ev(set.cameras[3]), total_ev(alone.cameras[3]), 0.3);
    for (std::size_t camera = 0; camera < 3; ++camera) {
      CHECK_NEAR(total_ev(set.cameras[camera]), total_ev(by_day.cameras[camera]), 0.25);
      CHECK_NEAR(set.cameras[camera].wb_gains.r / without.cameras[camera].wb_gains.r, 1, 0.05);
      CHECK_NEAR(set.cameras[camera].wb_gains.b / without.cameras[camera].wb_gains.b, 1, 0.05);
    }
  }
}

TEST_CASE("cameras on auto switch together, one that says day stays, and one that says nothing goes with the leader") {
  const auto greys = [](Changes changes) {
    changes.emplace_back("scene.luminance=0.05");
    std::string marks;
    for (const CameraFrame& frame : last_set(rig_of(plain_rig(3), changes), 20).cameras) {
      marks += frame.control.value().night ? 'N' : '-';
    }
    return marks;
  };
  const std::string on_auto = "night={mode='auto', delay_s=0.1}";
  CHECK_EQ(greys({"group.mode=shared", "camera.c2." + on_auto}), "--N");
  CHECK_EQ(greys({"group.mode=shared", "defaults." + on_auto, "camera.c1.night.lux=[0.001, 0.002]"}), "NNN");
  CHECK_EQ(greys({"group.mode=shared", "defaults." + on_auto, "camera.c0.night.mode=day"}), "-NN");
  CHECK_EQ(greys({"group.mode=follow", "camera.c0." + on_auto, "camera.c2.night.mode=day"}), "NN-");
}

TEST_CASE("a group's white balance keeps to every camera's limits, and to a manual one that goes missing") {
  const auto kelvin = [](Changes changes) {
    changes.emplace_back("group.mode=shared");
    return run(rig_of(plain_rig(3), changes), 30).back().cameras[0].temperature.value().value;
  };
  CHECK_GT(kelvin({}), 4500);
  CHECK_NEAR(kelvin({"camera.c1.awb.kelvin_range=[2000, 4000]", "camera.c2.awb.kelvin_range=[3000, 3500]"}), 3500, 40);
  CHECK_NEAR(kelvin({"camera.c2.awb.kelvin=2800", "event=[{at=0.3, camera='c2', fault='stall', duration=9}]"}), 2800,
             1);
}

TEST_CASE("keys that the group overrules are named with their place and the reason, unless all cameras agree") {
  const std::vector<std::pair<Changes, const char*>> cases{
      {{"group.leader=c1"}, "--set group.leader=c1: the group is in independent mode, so group.leader does nothing"},
      {{"group.mode=shared", "group.stitch.stiffness=2"}, "is in shared mode, so group.stitch does nothing"},
      {{"group.blend=feather"}, "has no surface to show a view on, so group.blend does nothing"},
      {{"group.fps=20", "defaults.fps=10"}, "group.fps does nothing"},
      {{"group.policy.plugin_options=x"}, "group.policy.plugin_options does nothing"},
      {{"camera.c1.priority=1"}, R"(camera "c1" has no ISP with overload = "shed", so priority does nothing)"},
      {{"group.mode=follow", "camera.c1.ae={bias_ev=1, target=0.2}"}, "so ae.target and ae.bias_ev do nothing"},
      {{"group.mode=shared", "camera.c0.awb.kelvin=3000", "camera.c2.awb.kelvin=5000"},
       R"(camera "c2" takes the group's white point from camera "c0", so awb.kelvin does nothing)"},
      {{"group.mode=shared", "camera.c1.awb.speed=0.5", "camera.c2.awb.time_constant_s=1"},
       "from camera \"c1\", so awb.time_constant_s does nothing"},
      {{"group.mode=shared", "camera.c0.awb.kelvin_range=[2000, 3000]", "camera.c1.awb.kelvin_range=[5000, 6000]"},
       "allows none of its lights, so awb.kelvin_range does nothing"},
      {{"group.mode=shared", "camera.c1.ae.mode=locked"}, "ae.mode does not hold its picture still"},
      {{"camera.c1.source.bayer=mono", "camera.c1.awb.warmth=1"}, "is monochrome, so awb does nothing"}};
  for (const auto& [changes, warning] : cases) {
    CHECK_HAS(warnings_of(changes), warning);
  }
  for (const char* mode : {"group.mode=independent", "group.mode=shared", "group.mode=follow"}) {
    CHECK_EQ(warnings_of({mode, "defaults.ae.bias_ev=1", "defaults.awb.speed=0.5", "defaults.ae.mode=locked"}), "");
  }
}

TEST_CASE("check and run both say what does nothing, and so does a change while running") {
  Folder folder;
  const auto rig = folder.write("rig.toml", plain_rig(1) + "ae.mains_hz = 50\n");
  const std::string warning = "rig.toml:6: camera \"c0\" has ae.anti_flicker off, so ae.mains_hz does nothing";
  CHECK_HAS(chorus({"check", rig}).err, warning.c_str());
  CHECK_HAS(chorus({"run", rig, "--frames", "1"}).err, warning.c_str());

  Engine engine({rig_of(plain_rig(2), {"group.mode=follow"})});
  start_all(engine, 5);
  engine.group().adjust({.bias_ev = 1}, "c1");
  std::string notices;
  while (const auto set = engine.next_set()) {
    for (const Notice& notice : set->notices) {
      notices += notice.text;
    }
  }
  CHECK_HAS(notices, "follows camera \"c0\" for as long as that runs, so ae.bias_ev does nothing");
}

TEST_CASE("the rigs that ship with Chorus have no key that does nothing") {
  for (const char* name : {"demo", "starter", "recorder-box"}) {
    const Outcome outcome = chorus({"check", source_path(fmt::format("configs/rigs/{}.toml", name))});
    CHECK_MESSAGE((outcome.err.empty() || outcome.err.find("built without") != std::string::npos), outcome.err);
  }
}

}  // namespace
}  // namespace chorus::test
