#include <fmt/core.h>

#include "tests/support/chaos.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

struct Aftermath {
  std::vector<Trace> sets;
  GroupStatus status;
  std::string notices;
};

// c1 has the fault for sets 30 to 35, while the light changes.
Aftermath suffer(const char* fault) {
  Folder folder;
  Engine engine({rig_of(
      plain_rig(2),
      {grey_world(folder), "defaults.sensor=imx290", "group.mode=shared",
       fmt::format("event=[{{at=1, camera='c1', fault='{}', duration=0.2}}, {{at=0.95, light_ev=-2}}]", fault)})});
  start_all(engine, 60);
  Aftermath after;
  while (const auto set = engine.next_set()) {
    const auto& [healthy, stricken] = std::pair{set->cameras[0], set->cameras[1]};
    REQUIRE(healthy.picture);
    if (stricken.picture) {
      // Whatever happened to it, a frame that is delivered belongs to its set and looks like its neighbour.
      CHECK_NEAR(stricken.timestamp.count(), set->time.count(), 1e-4);
      CHECK_NEAR(std::log2(mean_light(*stricken.picture).g / mean_light(*healthy.picture).g), 0, 0.05);
    }
    for (const Notice& notice : set->notices) {
      after.notices += fmt::format("c{} {}; ", notice.camera.value(), notice.text);
    }
  }
  after.status = engine.group().status();
  CHECK_EQ(after.status.sets, 60);
  CHECK(adds_up(after.status));
  return after;
}

TEST_CASE("each fault costs only its own camera's frames, and each is accounted for") {
  struct Case {
    const char* fault;
    std::int64_t delivered;
    std::map<Loss, std::int64_t> dropped;
    const char* notice;
  };
  const std::vector<Case> cases{{"stall", 54, {}, "c1 is late"},
                                {"drop", 54, {{Loss::transport, 6}}, "c1 is back"},
                                {"corrupt", 54, {{Loss::corrupt, 6}}, ""},
                                {"garbage", 54, {{Loss::warm_up, 1}, {Loss::corrupt, 5}}, "c1 has restarted"},
                                {"lost_write", 60, {}, "c1 lost a control write"},
                                {"unplug", 53, {{Loss::warm_up, 1}}, "c1 was unplugged"},
                                {"stuck_job", 54, {{Loss::isp_stuck, 6}}, ""},
                                {"freeze_clock", 60, {}, "c1 has timestamps that stand still"},
                                {"jump_clock", 60, {}, "c1 has timestamps that jumped"},
                                {"repeat_sequence", 60, {}, ""}};
  for (const Case& expected : cases) {
    INFO(std::string(expected.fault));
    const Aftermath after = suffer(expected.fault);
    CHECK_EQ(after.status.cameras[1].delivered, expected.delivered);
    CHECK(after.status.cameras[1].dropped == expected.dropped);
    if (*expected.notice == '\0') {
      CHECK_EQ(after.notices, "");
    } else {
      CHECK_HAS(after.notices, expected.notice);
    }
  }
}

TEST_CASE("sets go on while every camera is silent") {
  const auto sets = run(rig_of(plain_rig(1), {"event=[{at=0.1, camera='c0', fault='stall', duration=100}]"}), 20);
  REQUIRE_EQ(sets.size(), 20);
  CHECK(sets.back().cameras[0].loss == Loss::no_frame);
  CHECK_NEAR(sets.back().time.count(), 19.0 / 30, 1e-6);
}

TEST_CASE("a strict group fails on a loss, naming the camera, after handing out that set") {
  std::int64_t last = 0;
  const Rig rig = rig_of(plain_rig(2), {"group.strict=true", "event=[{at=0.5, camera='c1', fault='corrupt'}]"});
  CHECK_HAS(thrown_by<Error>([&] { return run(rig, 100, [&](const FrameSet& set) { last = set.number; }); }),
            "camera \"c1\" lost a frame by set 15: corrupt");
  CHECK_EQ(last, 15);
}

TEST_CASE("while a camera of the faulty car stalls, the others follow the light, and it is matched on its return") {
  NEEDS_DATA();
  const auto sets = run(data_rig("sim-faults"), 100);
  for (const std::size_t camera : {0, 2, 3}) {
    CHECK(std::ranges::none_of(sets, [&](const Trace& set) { return set.cameras[camera].loss.has_value(); }));
    CHECK_NEAR(total_ev(sets[80].cameras[camera]) - total_ev(sets[55].cameras[camera]), 3, 0.15);
  }
  CHECK(sets[90].cameras[1].loss == Loss::no_frame);
  CHECK_FALSE(sets[91].cameras[1].loss);
  MESSAGE("seam three sets after its return: ", sets[94].seam.value().median);
  CHECK_LE(sets[94].seam.value().median, 2);
}

}  // namespace
}  // namespace chorus::test
