#include <fstream>

#include <fmt/core.h>
#include <unistd.h>

#include "tests/support/chaos.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/heap.hpp"

namespace chorus::test {
namespace {

std::vector<std::string> random_rigs(Dice& dice) {
  std::vector<std::string> rigs(static_cast<std::size_t>(dice.pick({1, 1, 2})));
  double asked = 0;
  for (std::size_t group = 0; group < rigs.size(); ++group) {
    rigs[group] = fmt::format("group.name = 'g{}'\n", group);
    const double common_fps = dice.pick({15.0, 25.0, 30.0, 60.0});
    for (int camera = dice.whole(1, 5); camera > 0; --camera) {
      const double fps = dice.chance(0.6) ? common_fps : dice.real(5, 60);
      const Size size{2 * dice.whole(4, 32), 2 * dice.whole(4, 12)};
      const int passes = dice.pick({1, 1, 1, 2, 3});
      asked += static_cast<double>(size.area()) * fps * passes * 1e-6;
      rigs[group] += fmt::format("[[camera]]\nname = 'c{}'\nfps = {}\nhdr_exposures = {}\npriority = {}\n", camera, fps,
                                 passes, dice.whole(0, 2));
      rigs[group] +=
          fmt::format("source = {{ type = 'sim', size = [{}, {}], truth = {{ clock_ppm = {}, phase_us = {} }} }}\n",
                      size.width, size.height, dice.real(-900, 900), dice.chance(0.5) ? 0 : dice.real(0, 1e6 / fps));
      rigs[group] += dice.chance(0.3) ? fmt::format("deadline_ms = {}\n", dice.real(500, 4000) / fps) : "";
    }
  }
  const int isps = dice.whole(1, 3);
  for (int isp = 0; isp < isps; ++isp) {
    const std::string table =
        fmt::format("[[isp]]\nname = 'i{}'\nmegapixels_per_second = {}\ncontext_switch_us = {}\nmax_width = {}\n{}\n",
                    isp, std::max(0.001, asked / isps / dice.real(0.5, 1.1)), dice.pick({0, 50, 800}),
                    dice.pick({48, 64, 64}), dice.pick({"", "", "", "overload = 'shed'", "mode = 'online'"}));
    for (std::string& rig : rigs) {
      rig += table;
    }
  }
  return rigs;
}

// Makes a rig's cameras wait for each other, and has some of them stall or lose frames.
Changes random_group(Dice& dice, const Rig& rig) {
  const bool can_stitch = rig.cameras().size() > 1;
  const std::string mode = dice.pick({"independent", "shared", "follow", can_stitch ? "stitch" : "shared"});
  Changes changes{"group.mode=" + mode, fmt::format("group.sync={}", dice.pick({"free", "free", "lock", "trigger"}))};
  if (mode == "stitch") {
    changes.emplace_back("group.overlap=[{cameras=['c1', 'c2'], rectangles=[[0, 0, 8, 8], [0, 0, 8, 8]]}]");
    changes.emplace_back("group.stitch.mesh=[2, 2]");
  }
  std::string events;
  for (const CameraInfo& camera : rig.cameras()) {
    if (dice.chance(0.4)) {
      events += fmt::format("{{at={}, camera='{}', fault='{}', duration={}}},", dice.real(0, 2), camera.name,
                            dice.pick({"stall", "drop"}), dice.real(0.02, 0.5));
    }
  }
  changes.push_back("event=[" + events + "]");
  return changes;
}

// Every other seed leaves the cameras independent and free of faults.
std::vector<Rig> rigs_from_seed(std::uint32_t seed, const std::string& render_from) {
  Dice dice(seed);
  std::vector<Rig> rigs;
  for (const std::string& text : random_rigs(dice)) {
    Changes changes = seed % 2 == 0 ? Changes{} : random_group(dice, rig_of(text));
    changes.push_back("group.render_from=" + render_from);
    rigs.push_back(rig_of(text, changes));
  }
  return rigs;
}

TEST_CASE("measuring first costs no rig its admission, no camera a frame, and no buffer") {
  std::map<std::string, int> flows;
  for (std::uint32_t seed = 0; seed < 1000; ++seed) {
    INFO("seed ", seed);
    std::unique_ptr<Engine> before;
    std::unique_ptr<Engine> engine;
    REQUIRE_EQ(thrown_by([&] { before = std::make_unique<Engine>(rigs_from_seed(seed, "previous_set")); }),
               thrown_by([&] { engine = std::make_unique<Engine>(rigs_from_seed(seed, "own_set")); }));
    if (!engine) {
      continue;
    }
    for (std::size_t isp = 0; isp < engine->budgets().size(); ++isp) {
      const IspBudget& budget = engine->budgets()[isp];
      REQUIRE_EQ(budget.buffer_bytes, before->budgets()[isp].buffer_bytes);
      REQUIRE(std::ranges::equal(budget.cameras, before->budgets()[isp].cameras, {}, &CameraBudget::share,
                                 &CameraBudget::share));
    }
    for (const GroupFlow& flow : engine->flows()) {
      ++flows[flow.reason.starts_with("the deadlines") ? "no time"
              : flow.wait < flow.wanted_wait           ? "shortened"
              : flow.wait > Duration{}                 ? "whole"
                                                       : "other"];
    }
  }
  CHECK_GT(flows["whole"], 10);
  CHECK_GT(flows["shortened"], 10);
  CHECK_GT(flows["no time"], 5);
}

TEST_CASE("what is admitted never misses a deadline, and never exceeds the latency that was promised") {
  int admitted = 0;
  int refused = 0;
  int tight = 0;
  int tight_after_waits = 0;
  for (std::uint32_t seed = 0; admitted < 1000; ++seed) {
    const std::vector<Rig> rigs = rigs_from_seed(seed, "own_set");
    std::unique_ptr<Engine> engine;
    if (!thrown_by([&] { engine = std::make_unique<Engine>(rigs); }).empty()) {
      ++refused;
      continue;
    }
    ++admitted;
    INFO("seed ", seed);
    start_all(*engine, 150);
    while (const auto set = engine->next_set()) {
      for (const CameraFrame& frame : set->cameras) {
        REQUIRE((!frame.arrived || !frame.loss || frame.loss == Loss::shed));
      }
    }
    for (std::size_t isp = 0; isp < engine->budgets().size(); ++isp) {
      const IspUsage usage = engine->usage(isp);
      const IspBudget& budget = engine->budgets()[isp];
      REQUIRE_EQ(usage.deadline_misses, 0);
      for (const IspJobRecord& job : usage.timeline) {
        // A camera that is shed entirely is promised nothing. It runs only once another group has finished.
        if (const CameraBudget& camera = budget.cameras[job.camera]; camera.share > 0) {
          REQUIRE_LE((job.end - job.arrival).count(), camera.worst_latency.count());
        }
      }
      const bool waits = engine->flows().front().wait > Duration{};
      tight_after_waits += waits && usage.worst_latency > budget.worst_latency * 0.9 ? 1 : 0;
      tight += usage.utilisation > 0.9 ? 1 : 0;
    }
  }
  MESSAGE(admitted, " admitted, ", refused, " refused, ", tight, " ISPs over 90 % busy, ", tight_after_waits,
          " within a tenth of a latency that includes a wait");
  CHECK_GT(refused, 100);
  CHECK_GT(tight, 100);
  CHECK_GT(tight_after_waits, 10);
}

TEST_CASE("the recorder box is admitted and clean at 95 % load") {
  NEEDS_DATA();
  Engine engine({data_rig("cvr-box", {"isp.isp0.megapixels_per_second=419.08", "group.strict=true"})});
  CHECK_NEAR(engine.budgets()[0].load, 0.95, 1e-4);
  CHECK(engine.flows()[0].from_own_set);
  start_all(engine, 50);
  while (engine.next_set()) {
  }
  CHECK_NEAR(engine.usage(0).utilisation, 0.95, 1e-3);
  CHECK_EQ(engine.usage(0).deadline_misses, 0);
}

// The largest difference between two timestamps of a set, from a set on, over ten minutes at 30.000 and 30.0125 fps.
double largest_skew(Changes changes, std::int64_t from, std::int64_t least_pairs) {
  changes.insert(changes.begin(), "camera.c1.source.truth.clock_ppm=416.667");
  Engine engine({rig_of(plain_rig(2, {8, 8}), changes)});
  start_all(engine, 18'000);
  double skew = 0;
  std::int64_t pairs = 0;
  while (const auto set = engine.next_set()) {
    if (set->cameras[0].picture && set->cameras[1].picture) {
      ++pairs;
      skew = set->number < from
                 ? 0
                 : std::max(skew, std::abs(to_seconds(set->cameras[0].timestamp - set->cameras[1].timestamp)));
    }
  }
  CHECK_GE(pairs, least_pairs);
  return skew;
}

TEST_CASE("once it has pulled them in, within two seconds, the software lock holds drifting sensors within 50 µs") {
  const double skew = largest_skew({"group.sync=lock"}, 30, 18'000);
  MESSAGE("locked skew ", skew * 1e6, " µs; from the first set ", largest_skew({"group.sync=lock"}, 0, 18'000) * 1e6);
  CHECK_LE(skew, 50e-6);
  CHECK_LE(
      largest_skew({"group.sync=lock", "camera.c0.source.truth.phase_us=11000", "camera.c1.sensor=imx219"}, 30, 18'000),
      50e-6);
  CHECK_LE(largest_skew({"group.sync=lock", "camera.c1.source.truth={clock_ppm=-300, phase_us=15000, jitter_us=10}"},
                        60, 18'000),
           50e-6);
}

TEST_CASE("triggered sensors do not drift") {
  CHECK_LT(largest_skew({"group.sync=trigger", "camera.c1.source.truth.phase_us=9000"}, 0, 18'000), 1e-8);
}

TEST_CASE("free-running sensors are always paired with the nearest frame") {
  CHECK_NEAR(largest_skew({}, 0, 18'000), 1.0 / 60, 2e-5);
  CHECK_NEAR(largest_skew({"camera.c1.source.truth.clock_ppm=-416.667"}, 0, 17'990), 1.0 / 60, 2e-5);
  CHECK_NEAR(largest_skew({"defaults.source.truth.jitter_us=200"}, 0, 17'990), 1.0 / 60, 2e-3);
}

TEST_CASE("100,000 sets under random faults: no hang, flat memory, and counts that add up") {
  constexpr std::int64_t sets = 100'000;
  const std::string events = random_events(7, {"front", "right", "back", "left"}, sets / 30.0, 0.5);
  Engine engine({rig_of(car_rig({32, 24}) + events,
                        {"group.sync=lock", "camera.left.source.truth.clock_ppm=300", "camera.back.sensor=imx219"})});
  start_all(engine, sets);
  std::array<std::int64_t, 4> pictures{};
  std::int64_t next = 0;
  double early_heap = 0;
  while (const auto set = engine.next_set()) {
    REQUIRE_EQ(set->number, next++);
    for (std::size_t camera = 0; camera < 4; ++camera) {
      pictures[camera] += set->cameras[camera].picture ? 1 : 0;
      REQUIRE(std::isfinite(set->cameras[camera].digital_gain));
    }
    early_heap = next == 5000 ? static_cast<double>(heap_in_use()) : early_heap;
  }
  CHECK_EQ(next, sets);
  CHECK_LT(static_cast<double>(heap_in_use()), early_heap + 200e3);
  const GroupStatus status = engine.group().status();
  CHECK(adds_up(status));
  for (std::size_t camera = 0; camera < 4; ++camera) {
    CHECK_EQ(status.cameras[camera].delivered, pictures[camera]);
    CHECK_GT(pictures[camera], 0.9 * sets);
    CHECK_GE(status.cameras[camera].dropped.size(), 4);
  }
}

TEST_CASE("buffers that are kept for the worst case take no memory until they are used") {
  const auto resident_bytes = [] {
    std::size_t all_pages = 0;
    std::size_t resident_pages = 0;
    std::ifstream("/proc/self/statm") >> all_pages >> resident_pages;
    return static_cast<double>(resident_pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
  };
  Engine engine({rig_of(plain_rig(4, {1920, 1080}))});
  engine.group().open();
  const double before = resident_bytes();
  REQUIRE_GT(before, 0);
  engine.group().prepare();
  CHECK_LT(resident_bytes() - before, 0.25 * static_cast<double>(engine.budgets()[0].buffer_bytes));
}

TEST_CASE("no frame buffer is allocated after warm-up") {
  Engine engine({rig_of(car_rig({640, 480}))}, {.keep_inputs = true});
  start_all(engine, 60);
  CHECK_GE(take_largest_allocation(), 640 * 480);
  while (engine.next_set()) {
  }
  CHECK_LT(take_largest_allocation(), 640 * 480 / 8);
}

}  // namespace
}  // namespace chorus::test
