#include <cmath>

#include <fmt/format.h>

#include "chorus/group/engine.hpp"
#include "chorus/group/stepper.hpp"
#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

using namespace std::chrono_literals;
constexpr ControlChanges::Automatic automatic;

FrameSet settled_after(Engine& engine, const ControlChanges& changes, std::string_view camera = {}) {
  engine.group().adjust(changes, camera);
  FrameSet set;
  for (int frame = 0; frame < 25; ++frame) {
    set = engine.next_set().value();
  }
  return set;
}

TEST_CASE("typed calls fix exposure, gain and white balance on one camera or all, and give them back") {
  Folder folder;
  Engine engine({rig_of(plain_rig(2), {grey_world(folder), "scene.luminance=100"})});
  start_all(engine);
  const CameraFrame free = settled_after(engine, {}).cameras[0];

  FrameSet set = settled_after(engine, {.exposure_time = 2ms, .analog_gain = 2.0}, "c1");
  CHECK_NEAR(set.cameras[1].exposure.time.count(), 2e-3, 25e-6);
  CHECK_NEAR(set.cameras[1].exposure.analog_gain, 2, 0.02);
  CHECK(set.cameras[0].exposure.total() == free.exposure.total());

  set = settled_after(engine, {.exposure_time = automatic, .analog_gain = automatic, .bias_ev = -1});
  for (const CameraFrame& frame : set.cameras) {
    CHECK_NEAR(total_ev(frame), total_ev(free) - 1, 0.05);
    CHECK_NEAR(frame.exposure.analog_gain, 1, 0.02);
  }

  CHECK_NEAR(settled_after(engine, {.white_balance = ControlChanges::Gains{1.25, 3}}).cameras[0].wb_gains.b, 3, 0.01);
  CHECK_NEAR(settled_after(engine, {.white_balance = Kelvin{3000}}).cameras[0].temperature.value().value, 3000, 1);
  CHECK_NEAR(settled_after(engine, {.white_balance = automatic}).cameras[0].wb_gains.b, free.wb_gains.b, 0.05);
}

TEST_CASE("typed calls lock exposure and white balance, and change the group's mode") {
  Engine engine(
      {rig_of(car_rig({64, 48}), {"scene.drive=false", "group.mode=independent", "event=[{at=1.8, light_ev=-2}]"})});
  start_all(engine);
  const FrameSet shared = settled_after(engine, {.mode = GroupMode::shared});
  CHECK(shared.cameras[0].wb_gains == shared.cameras[1].wb_gains);
  CHECK_EQ(engine.group().current_rig().get("group.mode"), "\"shared\"");

  settled_after(engine, {.exposure_locked = true, .white_balance_locked = true});
  const FrameSet locked = settled_after(engine, {});
  CHECK_NEAR(total_ev(locked.cameras[0]), total_ev(shared.cameras[0]), 0.02);
  CHECK_NEAR(total_ev(settled_after(engine, {.exposure_locked = false}).cameras[0]), total_ev(shared.cameras[0]) + 2,
             0.15);
  CHECK(settled_after(engine, {.mode = GroupMode::stitch}).cameras[0].parameters.mesh);
}

TEST_CASE("a typed call reads no file, and its keys hold through later changes until one names them") {
  Folder folder;
  const auto mask = folder / "mask.png";
  write_png(mask, painted({8, 8}, [](float /*u*/, float /*v*/) { return Rgb::all(1); }));
  const Rig rig = rig_of(
      plain_rig(1), {"defaults.ae.exposure_us=500", "defaults.awb.preset=shade", "defaults.mask=" + mask.string()});
  std::filesystem::rename(mask, folder / "away.png");
  const Rig adjusted = rig.adjusted({.exposure_time = automatic, .bias_ev = 1, .white_balance = Kelvin{3000}});
  CHECK_HAS(thrown_by([&] { return rig.with(Changes{"defaults.ae.bias_ev=1"}); }), "mask.png");
  std::filesystem::rename(folder / "away.png", mask);

  const Rig later = adjusted.with(Changes{"defaults.ae.target=0.2"});
  CHECK_EQ(later.get("camera.c0.ae.exposure_us"), "");
  CHECK_EQ(later.get("camera.c0.ae.bias_ev"), "1");
  CHECK_EQ(later.get("camera.c0.awb.kelvin"), "3000");
  CHECK_EQ(later.with(Changes{"defaults.ae.bias_ev=2"}).get("camera.c0.ae.bias_ev"), "2");
  CHECK_EQ(later.with(Changes{"camera.c0.ae.exposure_us=900"}).get("camera.c0.ae.exposure_us"), "900");
}

TEST_CASE("a typed call with a bad value is refused like its key, and changes nothing") {
  Engine engine({rig_of(plain_rig(1))});
  Group& group = engine.group();
  CHECK_HAS(thrown_by([&] { return group.adjust({.exposure_time = 1ms, .bias_ev = 20}); }),
            "ae.bias_ev = 20 must be between -8 and 8");
  CHECK_HAS(thrown_by([&] { return group.adjust({.bias_ev = std::nan("")}); }), "ae.bias_ev");
  CHECK_HAS(thrown_by([&] { return group.adjust({.bias_ev = 1}, "c7"); }), "no camera \"c7\"");
  CHECK_HAS(thrown_by([&] { return group.adjust({.mode = GroupMode::stitch}); }), "needs overlaps");
  CHECK_EQ(group.current_rig().get("camera.c0.ae.exposure_us"), "");
  CHECK_EQ(group.adjust({}), 1);
}

TEST_CASE("a scheduled change acts as the same call would between two sets") {
  const std::string schedule = R"(
[[change]]
set = 0
defaults.ae.bias_ev = 1
[[change]]
set = 8
group.mode = "shared"
camera.c1.ae.bias_ev = -1
[[change]]
set = 15
camera.c0.joined = false
)";
  const auto scheduled = run(rig_of(plain_rig(2) + schedule), 25);

  Engine engine({rig_of(plain_rig(2))});
  engine.group().set(Changes{"defaults.ae.bias_ev=1"});
  start_all(engine, 25);
  while (const auto set = engine.next_set()) {
    const Trace& twin = scheduled.at(set->number);
    CHECK_EQ(twin.revision, set->revision);
    CHECK_EQ(twin.cameras[0].joined, set->number < 15);
    CHECK(twin.cameras[0].loss == set->cameras[0].loss);
    CHECK_NEAR(total_ev(twin.cameras[1]), total_ev(set->cameras[1]), 1e-9);
    if (set->number == 7) {
      engine.group().set(Changes{"group.mode=shared", "camera.c1.ae.bias_ev=-1"});
    } else if (set->number == 14) {
      engine.group().leave("c0");
    }
  }
  CHECK_EQ(scheduled.back().revision, 2);
}

TEST_CASE("a bad scheduled change is refused when the rig is loaded") {
  const auto refusal = [](const std::string& change) { return refusal_of(plain_rig(1) + "[[change]]\n" + change); };
  CHECK_HAS(refusal("set = 5\ncamera.c0.ae.target = 7"), "rig.toml:8: camera \"c0\": ae.target = 7 must be between");
  CHECK_HAS(refusal("set = 5\ncamera.c0.fps = 7"), "cannot change once the rig is loaded");
  CHECK_HAS(refusal("set = 5\ncamera.c9.joined = false"), "there is no camera \"c9\"");
  CHECK_HAS(refusal("set = 5\ncamera.c0.joined = 'no'"), "must be true or false");
  CHECK_HAS(refusal("set = 5\n[[change]]\nset = 4"), "set = 4 must not be below");
  CHECK_HAS(refusal("group.mode = 'shared'"), "set is required");
}

TEST_CASE("the log hook hears AE, AWB and the policy explain each set, from a group and from a stepper") {
  const Rig rig = rig_of(plain_rig(2), {"group.mode=shared", "camera.c1.fps=15"});
  std::vector<LogRecord> heard;
  std::vector<LogRecord> stepped;
  Engine engine({rig}, {.log = [&](const LogRecord& record) { heard.push_back(record); }});
  Stepper stepper(rig);
  stepper.set_log([&](const LogRecord& record) { stepped.push_back(record); });
  start_all(engine, 4);
  while (const auto set = engine.next_set()) {
    stepper.step(std::array{set->cameras[0].statistics.get(), set->cameras[1].statistics.get()});
  }
  const auto said = [&](LogTopic topic, std::optional<std::size_t> camera, std::int64_t set) {
    const auto found = std::ranges::find_if(heard, [&](const LogRecord& record) {
      return record.topic == topic && record.camera == camera && record.set == set;
    });
    return found != heard.end() ? found->text : "";
  };
  CHECK_NE(said(LogTopic::ae, 1, 2), "");
  CHECK_EQ(said(LogTopic::ae, 1, 3), "");
  CHECK_NE(said(LogTopic::awb, 0, 3), "");
  CHECK_NE(said(LogTopic::awb, std::nullopt, 3), "");
  CHECK_HAS(said(LogTopic::policy, std::nullopt, 3), "pooled from 2 raw cameras");
  CHECK_HAS(said(LogTopic::policy, 1, 3), "observation held");
  CHECK(std::ranges::equal(heard, stepped, {}, &LogRecord::text, &LogRecord::text));
}

TEST_CASE("a log hook that throws is dropped, and the group goes on") {
  Engine engine({rig_of(plain_rig(1))}, {.log = [](const LogRecord& /*record*/) { throw Error("full"); }});
  start_all(engine, 3);
  CHECK_HAS(engine.next_set().value().notices.at(0).text, "log hook threw: full");
  CHECK(engine.next_set().value().notices.empty());
}

}  // namespace
}  // namespace chorus::test
