#include <cmath>

#include <fmt/format.h>

#include "chorus/group/engine.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

struct DriftOutcome {
  std::array<std::vector<Loss>, 3> losses;  ///< In sets, and of frames that found none.
  std::string notices;
};

// c1 drifts by a whole frame in 200 sets.
DriftOutcome drift(int ppm, Changes changes) {
  changes.push_back(fmt::format("camera.c1.source.truth.clock_ppm={}", ppm));
  Engine engine({rig_of(plain_rig(3, {8, 8}), changes)});
  start_all(engine, 215);
  DriftOutcome outcome;
  while (const auto set = engine.next_set()) {
    // The first sets may begin before a camera's phase has come.
    for (std::size_t camera = 0; camera < 3 && set->number > 1; ++camera) {
      if (const auto loss = set->cameras[camera].loss) {
        outcome.losses.at(camera).push_back(*loss);
      }
    }
    for (const Notice& notice : set->number > 2 ? set->notices : std::vector<Notice>()) {
      outcome.notices += fmt::format("c{} {}; ", notice.camera.value(), notice.text);
    }
  }
  const GroupStatus status = engine.group().status();
  for (std::size_t camera = 0; camera < 3; ++camera) {
    for (const auto& [loss, count] : status.cameras[camera].dropped) {
      outcome.losses.at(camera).insert(outcome.losses.at(camera).end(), count, loss);
    }
  }
  return outcome;
}

TEST_CASE("a clock that runs fast or slow costs only its own camera a frame, for any sensor and phase") {
  for (std::uint32_t seed = 0; seed < 24; ++seed) {
    Dice dice(seed);
    Changes changes{fmt::format("defaults.sensor={}", dice.pick({"imx290", "imx219", "ov5647"})),
                    fmt::format("defaults.source.truth.jitter_us={}", dice.pick({0, 0, 30}))};
    for (int camera = 0; camera < 3 && seed >= 6; ++camera) {
      changes.push_back(fmt::format("camera.c{}.source.truth.phase_us={}", camera, dice.real(0, 14'000)));
    }
    const bool fast = seed % 2 == 0;
    const DriftOutcome outcome = drift(fast ? 5000 : -5000, changes);
    INFO("seed ", seed, ": ", outcome.notices);
    CHECK(outcome.losses[0].empty());
    CHECK(outcome.losses[2].empty());
    CHECK(outcome.losses[1] == std::vector{fast ? Loss::surplus : Loss::clock_drift});
    CHECK_EQ(outcome.notices.find("is late"), std::string::npos);
    CHECK_EQ(outcome.notices.starts_with("c1 has a clock that drifts"), !fast);
  }
}

TEST_CASE("a strict group names the camera whose clock drifts, also if it has only one neighbour") {
  for (const auto& [ppm, reason] : {std::pair{5000, "surplus"}, {-5000, "clock_drift"}}) {
    const Rig rig = rig_of(plain_rig(2, {8, 8}), {"group.strict=true", "defaults.sensor=imx290",
                                                  fmt::format("camera.c0.source.truth.clock_ppm={}", ppm)});
    const std::string failure = thrown_by<Error>([&] { return run(rig, 200); });
    CHECK_HAS(failure, "camera \"c0\"");
    CHECK_HAS(failure, reason);
  }
}

}  // namespace
}  // namespace chorus::test
