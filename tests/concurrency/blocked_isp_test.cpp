#include <future>
#include <thread>

#include "sync/internal/isp_actor.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/own_devices.hpp"

namespace chorus::test {
namespace {

/// Takes sets until one satisfies `wanted`. Returns false if none does in half a minute of sets.
bool await_set(Engine& engine, const std::function<bool(const FrameSet&)>& wanted) {
  for (int taken = 0; taken < 750; ++taken) {
    if (wanted(engine.next_set().value())) {
      return true;
    }
  }
  return false;
}

TEST_CASE("a call to process that blocks is reported, holds only its own frame, and the ISP serves again afterwards") {
  LendingCamera camera({PixelLayout::yuyv, {32, 24}});
  LendingCamera neighbour({PixelLayout::yuyv, {32, 24}}, 8);
  std::promise<void> unblock;
  use_isp(camera, {.before = [gate = unblock.get_future().share()](const IspJob& /*job*/, int number) {
            if (number == 2) {
              gate.wait();
            }
            return true;
          }});
  Engine engine({lending_rig({&camera, &neighbour})}, {.realtime = true});
  Group& group = start_group(engine);
  CHECK(await_set(engine, [](const FrameSet& set) {
    return std::ranges::any_of(set.notices, [](const Notice& notice) {
      return notice.camera == 0 && notice.text.find("process does not return") != std::string::npos;
    });
  }));
  group.stop();
  CHECK_EQ(std::ranges::count(camera.loans(), 0, &LendingCamera::Loan::releases), 1);
  CHECK(neighbour.all_released_once());

  unblock.set_value();
  while (engine.next_set()) {
  }
  group.start();
  CHECK(await_set(engine, [](const FrameSet& set) { return set.cameras[0].picture && set.cameras[1].picture; }));
  group.stop();
  CHECK(camera.all_released_once());
}

TEST_CASE("a job whose worker starts late still gets its whole time to answer") {
  struct SilentIsp final : Isp {
    void process(const IspJob& /*job*/, std::function<void()> /*done*/) override {
      started = std::chrono::steady_clock::now();
    }
    void abort() override { aborted.set_value(std::chrono::steady_clock::now()); }

    Time started;
    std::promise<Time> aborted;
  };
  constexpr std::chrono::milliseconds cost(10);
  const auto isp = std::make_shared<SilentIsp>();
  std::future<Time> abort_time = isp->aborted.get_future();
  // With one thread, a task that is queued right behind the ticket delays the worker until the job is overdue.
  Runtime runtime(Runtime::Clock::real_time, 1);
  IspActor actor(runtime, {}, 4);
  const Mailbox sender(runtime, 1);
  const Mailbox sleeper(runtime, 1);
  sender.send([&] {
    actor.submit({.context = isp, .cost = cost, .deadline = Time::max(), .finished = [](const auto& /*result*/) {}});
    sleeper.send([&] { std::this_thread::sleep_for(3 * cost); });
  });
  const Time aborted = abort_time.get();
  CHECK_GE((aborted - isp->started) / cost, 2);
}

}  // namespace
}  // namespace chorus::test
