#include "sync/internal/delayed_controls.hpp"

#include <map>

#include <rapidcheck.h>

#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

/// What a sensor does with writes, told in the plainest way.
struct SlowSensor {
  ControlDelays delays;
  std::map<FrameIndex, Registers> writes{{-100, {100, 0, 1000}}};

  [[nodiscard]] Registers at(FrameIndex frame) const {
    const auto held = [&](int delay) { return std::prev(writes.upper_bound(frame - delay))->second; };
    return {held(delays.exposure).exposure_lines, held(delays.gain).gain_code, held(delays.frame_length).frame_lines};
  }
};

TEST_CASE("time and gain with different delays take effect on the same frame") {
  CHECK(rc::check([] {
    SlowSensor sensor{{*rc::gen::inRange(1, 5), *rc::gen::inRange(1, 5), *rc::gen::inRange(1, 5)}};
    DelayedControls controls(sensor.delays, sensor.at(0));
    std::map<FrameIndex, int> promised{{0, 0}};
    for (FrameIndex frame = 0; frame < 40; ++frame) {
      const Registers in_force = controls.begin_frame(frame);
      RC_ASSERT(in_force == sensor.at(frame));
      RC_ASSERT(in_force.gain_code == std::prev(promised.upper_bound(frame))->second);
      RC_ASSERT(in_force.exposure_lines == 100 + in_force.gain_code);
      controls.written(sensor.writes[frame] = controls.next_write());
      if (*rc::gen::arbitrary<bool>()) {
        const int code = *rc::gen::inRange(0, 50);
        promised[controls.request({100 + code, code, 1000}, frame)] = code;
      }
    }
  }));
}

TEST_CASE("each frame knows its true exposure through lost frames and lost writes") {
  CHECK(rc::check([] {
    SlowSensor sensor{{*rc::gen::inRange(1, 5), *rc::gen::inRange(1, 5), 2}};
    DelayedControls controls(sensor.delays, sensor.at(0));
    for (FrameIndex frame = 0; frame < 120; frame += *rc::gen::element(1, 1, 1, 2, 5, 30)) {
      RC_ASSERT(controls.begin_frame(frame) == sensor.at(frame));
      if (*rc::gen::inRange(0, 5) > 0) {
        sensor.writes[frame] = controls.next_write();
      }
      controls.written(sensor.writes.rbegin()->second);
      controls.request({*rc::gen::inRange(1, 900), *rc::gen::inRange(0, 50), 1000}, frame);
    }
  }));
}

}  // namespace
}  // namespace chorus::test
