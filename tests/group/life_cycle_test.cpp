#include "tests/support/chaos.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/tapped_devices.hpp"

namespace chorus::test {
namespace {

std::int64_t drain(Engine& engine) {
  std::int64_t sets = 0;
  while (engine.next_set()) {
    ++sets;
  }
  return sets;
}

TEST_CASE("a call in the wrong state is a named error, and changes nothing") {
  const Engine engine({rig_of(plain_rig(1))});
  Group& group = engine.group();
  CHECK_EQ(thrown_by<StateError>([&] { group.start(); }), "group \"rig\" is closed, and start() needs it prepared");
  group.open();
  CHECK_THROWS_AS(group.open(), StateError);
  CHECK_THROWS_AS(group.leave("c0"), StateError);
  group.prepare();
  CHECK_THROWS_AS(group.stop(), StateError);
  group.start();
  CHECK_THROWS_AS(group.close(), StateError);
  CHECK(group.state() == Group::State::running);
}

TEST_CASE("a group stops, starts again where its 3A was, closes and opens again") {
  Engine engine({rig_of(plain_rig(2), {"scene.luminance=20"})});
  Group& group = engine.group();
  start_all(engine);
  double settled_ev = 0;
  for (int set = 0; set < 30; ++set) {
    settled_ev = total_ev(engine.next_set().value().cameras[0]);
  }
  group.stop();
  drain(engine);
  CHECK(engine.finished());
  const std::int64_t sets = group.status().sets;

  group.start(5);
  const FrameSet first = engine.next_set().value();
  CHECK_EQ(first.number, 0);
  CHECK_NEAR(total_ev(first.cameras[0]), settled_ev, 0.05);
  CHECK_EQ(drain(engine), 4);
  CHECK_EQ(group.status().cameras[1].captured, sets + 5);
  CHECK_EQ(group.status().cameras[1].delivered, sets + 5);
  group.stop();
  group.close();
  CHECK(first.cameras[0].picture->size() == Size{64, 48});

  start_all(engine, 3);
  CHECK_EQ(drain(engine), 3);
}

TEST_CASE("a camera leaves and joins a running group, and nobody waits for it meanwhile") {
  Engine engine({rig_of(car_rig({128, 96}), {"camera.back.joined=false", "group.strict=true"})});
  start_all(engine);
  std::string seen;
  for (int number = 0; number < 20; ++number) {
    if (number == 5) {
      engine.group().join("back");
    } else if (number == 15) {
      engine.group().leave("back");
    }
    const FrameSet set = engine.next_set().value();
    CHECK(set.cameras[0].picture);
    seen += set.cameras[2].picture ? '#' : set.cameras[2].loss == Loss::not_due ? '.' : '?';
  }
  CHECK_EQ(seen, ".......########.....");
  CHECK(adds_up(engine.group().status()));
}

TEST_CASE("a consumer that holds on to pictures loses pictures, and 3A goes on") {
  Engine engine({rig_of(plain_rig(1), {"event=[{at=1, light_ev=-3}]"})});
  start_all(engine, 60);
  std::vector<FrameSet> hoard;
  while (auto set = engine.next_set()) {
    hoard.push_back(std::move(*set));
  }
  CHECK(hoard.back().cameras[0].loss == Loss::slow_consumer);
  CHECK_NEAR(total_ev(hoard.back().cameras[0]) - total_ev(hoard[29].cameras[0]), 3, 0.15);
  const FrameCounts counts = engine.group().status().cameras[0];
  CHECK_EQ(counts.delivered + counts.dropped.at(Loss::slow_consumer), 60);
}

TEST_CASE("a device's failure reaches next_set, and no control request swallows it") {
  int writes = 0;
  const auto devices =
      tapped_devices([&](const std::string& camera, const Registers& /*written*/, const Registers& /*held*/) {
        if (camera == "c1" && ++writes == 2) {
          throw Error("the bus is stuck");
        }
      });
  Engine engine({Rig::parse(plain_rig(2), "rig.toml", devices)});
  start_all(engine);
  // On the virtual clock, the sensor fails inside this call.
  CHECK(engine.group().wait_for(engine.group().adjust({.bias_ev = 1})));
  REQUIRE_GE(writes, 2);
  engine.group().stop();
  CHECK_FALSE(engine.finished());
  CHECK_EQ(thrown_by<Error>([&] { return engine.next_set(); }), "the bus is stuck");
  CHECK_EQ(drain(engine), engine.group().status().sets);
}

TEST_CASE("the longest timeout waits for a set, and the shortest does not") {
  Engine engine({rig_of(plain_rig(1))});
  start_all(engine);
  for (int set = 0; set < 3; ++set) {
    CHECK(engine.next_set(Duration::max()));
  }
  CHECK_FALSE(engine.next_set(Duration::min()));
}

}  // namespace
}  // namespace chorus::test
