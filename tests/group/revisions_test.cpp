#include <fmt/format.h>

#include "chorus/group/engine.hpp"
#include "chorus/hw/devices.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"

namespace chorus::test {
namespace {

FrameSet first_set_with(Engine& engine, std::int64_t revision) {
  for (;;) {
    if (FrameSet set = engine.next_set().value(); set.revision >= revision) {
      return set;
    }
  }
}

TEST_CASE("settings take effect whole, in the set that is reported, on sensors with different delays") {
  Engine engine({rig_of(plain_rig(2), {"camera.c1.sensor=imx219"})});
  start_all(engine, 30);
  while (engine.next_set().value().number < 10) {
  }
  const std::int64_t revision = engine.group().set(
      Changes{"defaults.ae={mode='manual', exposure_us=777, analog_gain=2}", "defaults.awb.gains=[1.25,1.5]"});
  const std::int64_t first_set = engine.group().wait_for(revision).value();
  CHECK_LE(first_set, 15);
  std::array<int, 2> pictures{};  // before it, and from it on
  while (const auto set = engine.next_set()) {
    const bool after = set->number >= first_set;
    CHECK_EQ(set->revision == revision, after);
    for (const CameraFrame& frame : set->cameras) {
      if (frame.picture) {
        ++pictures.at(after ? 1 : 0);
        CHECK_EQ(std::abs(frame.exposure.time.count() - 777e-6) < 25e-6, after);
        CHECK_EQ(std::abs(frame.exposure.analog_gain - 2) < 0.02, after);
        CHECK_EQ(std::abs(frame.wb_gains.r - 1.25) < 0.01, after);
      }
    }
  }
  CHECK_GT(pictures[0], 0);
  CHECK_GT(pictures[1], 0);
}

TEST_CASE("a change with one bad part changes nothing, and a fixed key is refused") {
  Engine engine({rig_of(plain_rig(1))});
  Group& group = engine.group();
  CHECK_HAS(thrown_by([&] {
              return group.set(Changes{"defaults.ae.bias_ev=1", "defaults.ae.target=7"});
            }),
            "target = 7");
  CHECK_EQ(group.current_rig().get("camera.c0.ae.bias_ev"), "0");
  CHECK_HAS(thrown_by([&] { return group.set(Changes{"camera.c0.fps=10"}); }), "cannot change");
  CHECK_HAS(thrown_by([&] { return group.apply(rig_of(plain_rig(1))); }), "made from its own");
}

TEST_CASE("scenes switch and tuning reloads while streaming, and a bad file leaves the old one in force") {
  Folder folder;
  folder.write("tuning.toml", "[tuning]\nblack_level = 0.05\n");
  const auto path = folder.write(
      "rig.toml", plain_rig(1) + "tuning.file = 'tuning.toml'\n[scenes.dusk.camera.c0]\nawb.gains = [3, 1]\n");
  Engine engine({Rig::load(path, builtin_devices(1))});
  start_all(engine);
  Group& group = engine.group();
  CHECK_NEAR(first_set_with(engine, group.set(Changes{"group.scene=dusk"})).cameras[0].wb_gains.r, 3, 0.01);
  CHECK_HAS(thrown_by([&] { return group.set(Changes{"group.scene=dask"}); }), "did you mean \"dusk\"");

  folder.write("tuning.toml", "[tuning]\nblack_level = 0.03\n");
  CHECK_NEAR(first_set_with(engine, group.apply(group.current_rig().reloaded())).cameras[0].parameters.black_level,
             0.03, 1e-6);
  folder.write("tuning.toml", "[tuning]\nblack_level = 3\n");
  CHECK_HAS(thrown_by([&] { return group.current_rig().reloaded(); }), "tuning.toml:2");
  const CameraFrame frame = first_set_with(engine, group.set(Changes{"group.scene="})).cameras[0];
  CHECK_NEAR(frame.parameters.black_level, 0.03, 1e-6);
  CHECK_LT(frame.wb_gains.r, 2.99);
}

}  // namespace
}  // namespace chorus::test
