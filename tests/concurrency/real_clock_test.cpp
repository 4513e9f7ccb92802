#include <atomic>
#include <thread>

#include "core/internal/runtime/runtime.hpp"
#include "tests/support/chaos.hpp"
#include "tests/support/checks.hpp"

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

}  // namespace
}  // namespace chorus::test
