#include <fmt/core.h>

#include "chorus/hw/devices.hpp"
#include "tests/benchmarks/bench.hpp"
#include "tests/benchmarks/blank_devices.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

constexpr int sets_per_round = 40;

/// All that a running group does but the pixels: actors, scheduling, 3A and the coordinator.
/// The scene is still, so the solver has settled, and works less than it does while a rig moves.
std::function<void()> orchestration(const std::string& text, const std::string& mode,
                                    const std::string& render_from = "own_set") {
  const Changes changes{"group.mode=" + mode, "group.render_from=" + render_from};
  const auto engine =
      std::make_shared<Engine>(std::vector{Rig::parse(text, "rig.toml", blank_devices(builtin_devices()), changes)});
  start_all(*engine);
  const auto round = [engine] {
    for (int set = 0; set < sets_per_round; ++set) {
      static_cast<void>(engine->next_set());
    }
  };
  round();
  return round;
}

}  // namespace

void bench_orchestration() {
  const auto pixels = basic_pipeline(frame_1080p());
  for (const char* mode : {"independent", "shared", "stitch"}) {
    const auto times = race(40, {pixels, orchestration(car_rig({1920, 1080}), mode),
                                 orchestration(car_rig({1920, 1080}), mode, "previous_set")});
    show(fmt::format("{}: a set of four 1080p cameras", mode), times[1] * 1000 / sets_per_round, "µs");
    show("  times that of rendering from the set before", times[1] / times[2], "×");
    at_most(fmt::format("{}: share of the basic pipeline's time for them", mode),
            100 * times[1] / sets_per_round / (4 * times[0]), 5, "%");
  }
  for (const char* mode : {"independent", "stitch"}) {
    const auto times =
        race(15, {orchestration(ring_rig(4, {512, 384}), mode), orchestration(ring_rig(64, {512, 384}), mode)});
    at_most(fmt::format("{}: per camera, 64 cameras over 4", mode), times[1] / 16 / times[0], 2, "×");
  }

  const Rig rig = rig_of(car_rig({1920, 1080}));
  const auto changes = race(40, {[&] { static_cast<void>(rig.adjusted({.bias_ev = 1})); },
                                 [&] { static_cast<void>(rig.with(Changes{"defaults.ae.bias_ev=1"})); }});
  show("a typed change of four cameras", changes[0] * 1000, "µs");
  show("  times as fast as the same change as text", changes[1] / changes[0], "×");

  Engine engine({rig_of(car_rig({640, 480}))}, {.realtime = true});
  start_all(engine, 300);
  while (engine.next_set()) {
  }
  const GroupStatus status = engine.group().status();
  show("real clock, stitched: statistics to controls, median", to_seconds(status.median_control_delay) * 1e6, "µs");
  show("  99th percentile", to_seconds(status.p99_control_delay) * 1e6, "µs");
}

}  // namespace chorus::test
