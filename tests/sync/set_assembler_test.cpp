#include "sync/internal/set_assembler.hpp"

#include "sync/internal/frame_clock.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

using namespace std::chrono_literals;
using Presence = SetAssembler::Presence;

constexpr Seconds period{0.04};

TEST_CASE("a set closes as soon as it is whole, and otherwise on its deadline, naming who was missing") {
  SetAssembler sets({{period, 80ms}, {period, 80ms}}, Time{});
  const auto deliver = [&](std::size_t camera, Duration at) {
    sets.resolve(camera, sets.place(camera, Time{at}, Time{at}, period, Time{at + 80ms}).set);
  };
  deliver(0, 0ms);
  CHECK_FALSE(sets.close_next(Time{1ms}));
  deliver(1, 3ms);
  CHECK_EQ(sets.close_next(Time{3ms}).value().set, 0);
  deliver(0, 40ms);
  CHECK_FALSE(sets.close_next(Time{119ms}));
  CHECK(sets.next_deadline() == Time{120ms});
  CHECK(sets.close_next(Time{120ms}).value().cameras == std::vector{Presence::resolved, Presence::absent});
  CHECK(sets.place(1, Time{43ms}, Time{125ms}, period, Time{205ms}).verdict == SetAssembler::Placement::Verdict::late);
}

TEST_CASE("sets follow a sensor whose clock is off, and not a source that keeps slots at the nominal rate") {
  SetAssembler sets({{period, 80ms}, {period, 80ms}}, Time{});
  sets.set_yielding(0, true);
  for (int frame = 0; frame < 100; ++frame) {
    const Time slot{40ms * frame};
    const Time sensor{40400us * frame};
    static_cast<void>(sets.place(0, slot, slot, period, slot));
    CHECK_EQ(sets.place(1, sensor, sensor, period, sensor).set, frame);
    while (sets.begun() > 2 && sets.close_next(sensor - 30ms)) {
    }
  }
}

TEST_CASE("a wrapping counter loses no frame, and a gap in time and counter alike is a loss") {
  FrameClock clock;
  const auto tick = [&](std::uint32_t sequence, Duration at) {
    return clock.tick(sequence, Time{at}, Time{at + 5ms}, period);
  };
  tick(0xFFFFFFFF, 0ms);
  CHECK_EQ(tick(0, 40ms).lost, 0);
  CHECK_EQ(tick(0, 80ms).index, 2);
  const FrameClock::Tick after_gap = tick(3, 200ms);
  CHECK_EQ(after_gap.index, 5);
  CHECK_EQ(after_gap.lost, 2);
  CHECK_EQ(tick(900, 240ms).lost, 0);
}

TEST_CASE("frames that waited in the driver's queue at the start keep their timestamps") {
  FrameClock clock;
  for (const std::uint32_t sequence : {0U, 1U, 2U, 7U, 8U, 9U, 10U}) {
    const Time exposed{40ms * sequence};
    const FrameClock::Tick tick = clock.tick(sequence, exposed, std::max(exposed + 5ms, Time{270ms}), period);
    CHECK(tick.fault == FrameClock::Fault::none);
    CHECK(tick.time == exposed);
  }
}

}  // namespace
}  // namespace chorus::test
