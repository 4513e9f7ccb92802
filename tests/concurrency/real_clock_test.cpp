#include <atomic>
#include <thread>

#include <poll.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/internal/runtime/runtime.hpp"
#include "tests/support/chaos.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/tapped_devices.hpp"

namespace chorus::test {
namespace {

// These run on the real clock, so they claim only what holds however slow the machine is.

TEST_CASE("an actor's tasks never overlap, and each sender's keep their order") {
  constexpr int tasks = 3000;
  Runtime runtime(Runtime::Clock::real_time, 4);
  const Mailbox mailbox(runtime, 0);
  std::array<int, 3> counts{};
  int disorders = 0;
  {
    std::vector<std::jthread> senders;
    senders.reserve(counts.size());
    for (int& count : counts) {
      senders.emplace_back([&] {
        for (int task = 0; task < tasks; ++task) {
          mailbox.send([&, task] { disorders += count++ == task ? 0 : 1; });
        }
      });
    }
  }
  mailbox.call([] {});
  CHECK(counts == std::array{tasks, tasks, tasks});
  CHECK_EQ(disorders, 0);
}

TEST_CASE("two groups share split ISPs through random faults, while another thread makes cameras come and go") {
  const std::string isps = "[[isp]]\nname = 'a'\nmax_width = 64\n[[isp]]\nname = 'b'\nmax_width = 64\n";
  Engine engine({rig_of(car_rig({32, 24}) + isps + random_events(1, {"front", "right", "back", "left"}, 5, 10),
                        {"group.fps=100", "group.sync=lock"}),
                 rig_of(plain_rig(2, {96, 16}) + isps + random_events(2, {"c0", "c1"}, 5, 5),
                        {"group.fps=120", "group.name=other"})},
                {.realtime = true, .keep_inputs = true});
  start_all(engine, 500);
  std::atomic<int> wrong_counts = 0;
  const std::jthread meddler([&](const std::stop_token& stop) {
    for (int round = 0; !stop.stop_requested(); ++round) {
      round % 2 == 0 ? engine.group(0).leave("back") : engine.group(0).join("back");
      wrong_counts += adds_up(engine.group(1).status()) && engine.usage(0).jobs >= 0 ? 0 : 1;
      std::this_thread::sleep_for(std::chrono::milliseconds(70));
    }
  });
  std::array<std::int64_t, 2> pictures{};
  while (const auto set = engine.next_set()) {
    pictures[set->group] += set->cameras[0].picture ? 1 : 0;
  }
  for (std::size_t group = 0; group < 2; ++group) {
    const GroupStatus status = engine.group(group).status();
    CHECK_EQ(status.sets, 500);
    CHECK_EQ(status.cameras[0].delivered, pictures[group]);
    CHECK_GT(pictures[group], 0);
    CHECK(adds_up(status));
  }
  CHECK_EQ(wrong_counts, 0);
}

TEST_CASE("a group can be stopped, restarted and destroyed at any moment") {
  const Rig rig = rig_of(plain_rig(3), {"group.fps=300", "group.mode=shared"});
  for (int round = 0; round < 20; ++round) {
    Engine engine({rig}, {.realtime = true});
    start_all(engine);
    for (int restart = 0; restart < round % 3; ++restart) {
      CHECK(engine.next_set());
      engine.group().stop();
      engine.group().start();
    }
    CHECK(engine.next_set());
  }
}

bool is_readable(int descriptor, int timeout_ms) {
  pollfd watched{descriptor, POLLIN, 0};
  return poll(&watched, 1, timeout_ms) == 1;
}

TEST_CASE("the descriptor is readable exactly when a set waits or all is finished") {
  constexpr int minute_ms = 60'000;
  Engine engine({rig_of(plain_rig(1), {"group.fps=200"})}, {.realtime = true});
  start_all(engine, 20);
  int sets = 0;
  while (is_readable(engine.descriptor(), minute_ms) && engine.next_set(Duration{})) {
    ++sets;
  }
  CHECK_EQ(sets, 20);
  CHECK(engine.finished());
  CHECK(is_readable(engine.descriptor(), 0));

  // Its second set is ten seconds away.
  Engine slow({rig_of(plain_rig(1), {"group.fps=0.1"})}, {.realtime = true});
  start_all(slow);
  CHECK(slow.next_set(Duration::max()));
  CHECK_FALSE(is_readable(slow.descriptor(), 0));
}

TEST_CASE("an engine's threads run with the affinity and priority that they are given, or it is refused") {
  const int cpu = sched_getcpu();
  std::atomic<int> writes = 0;
  std::atomic<int> as_asked = 0;
  const auto devices =
      tapped_devices([&](const std::string& /*camera*/, const Registers& /*written*/, const Registers& /*held*/) {
        cpu_set_t cpus;
        sched_getaffinity(0, sizeof cpus, &cpus);
        ++writes;
        as_asked += CPU_COUNT(&cpus) == 1 && CPU_ISSET(cpu, &cpus) && getpriority(PRIO_PROCESS, gettid()) == 19 ? 1 : 0;
      });
  const Rig rig = Rig::parse(plain_rig(1), "rig.toml", devices, Changes{"group.fps=200"});
  {
    Engine engine({rig}, {.realtime = true, .threads = {.nice = 19, .cpus = {cpu}}});
    start_all(engine, 5);
    while (engine.next_set()) {
    }
  }
  CHECK_GT(writes, 0);
  CHECK_EQ(as_asked, writes);

  const auto refusal = [&](const ThreadOptions& threads) {
    return thrown_by<Error>([&] { return Engine({rig}, {.realtime = true, .threads = threads}).finished(); });
  };
  CHECK_HAS(refusal({.realtime_priority = 100}), "realtime_priority = 100 must be between 1 and 99");
  CHECK_HAS(refusal({.cpus = {CPU_SETSIZE - 1}}), "cannot run on the CPUs");
}

TEST_CASE("a real-time priority is given where the system allows it, and otherwise the refusal says what is needed") {
  std::jthread([] {
    const std::string refusal = thrown_by<Error>([] { apply_to_this_thread({.realtime_priority = 3}); });
    sched_param parameters{};
    sched_getparam(0, &parameters);
    CHECK_EQ(sched_getscheduler(0) == SCHED_FIFO && parameters.sched_priority == 3, refusal.empty());
    CHECK((refusal.empty() || refusal.find("CAP_SYS_NICE") != std::string::npos));
  }).join();
}

TEST_CASE("a device's failure reaches the consumer, while another thread keeps waiting for revisions") {
  std::atomic<int> writes = 0;
  const auto devices =
      tapped_devices([&](const std::string& /*camera*/, const Registers& /*written*/, const Registers& /*held*/) {
        if (++writes == 10) {
          throw Error("the bus is stuck");
        }
      });
  Engine engine({Rig::parse(plain_rig(1), "rig.toml", devices, Changes{"group.fps=200"})}, {.realtime = true});
  start_all(engine);
  std::jthread([&] {
    for (int after_failure = 0; after_failure < 2; after_failure += writes >= 10 ? 1 : 0) {
      CHECK(engine.group().wait_for(engine.group().adjust({.bias_ev = 1})));
    }
  }).join();
  engine.group().stop();
  CHECK_EQ(thrown_by<Error>([&] { return engine.next_set(); }), "the bus is stuck");
}

}  // namespace
}  // namespace chorus::test
