#include <atomic>
#include <thread>

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include "chorus/hw/devices.hpp"
#include "hw/src/isp/workers.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

int nice_of_this_thread() { return getpriority(PRIO_PROCESS, static_cast<id_t>(gettid())); }

TEST_CASE("the pixel threads take their nice value and CPU, and the calling thread keeps its own") {
  const int own_nice = nice_of_this_thread();
  const int wanted_nice = std::min(19, own_nice + 1);
  const int cpu = sched_getcpu();
  const Workers workers(2, {.nice = wanted_nice, .cpus = {cpu}});
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<int> helper_nice{0};
  std::atomic<int> helper_cpus{0};
  std::atomic<int> stripes_done{0};
  const auto give_up = std::chrono::steady_clock::now() + std::chrono::seconds(30);
  const std::function<void(int, int)> stripe = [&](int /*first*/, int /*end*/) {
    if (std::this_thread::get_id() != caller) {
      cpu_set_t cpus;
      sched_getaffinity(0, sizeof cpus, &cpus);
      helper_nice = nice_of_this_thread();
      helper_cpus = CPU_ISSET(cpu, &cpus) ? CPU_COUNT(&cpus) : -1;
    }
    // The caller must leave a stripe for the helper.
    while (helper_cpus == 0 && std::chrono::steady_clock::now() < give_up) {
      std::this_thread::yield();
    }
    ++stripes_done;
  };
  workers.for_stripes(2, stripe);
  // This also shows ThreadSanitizer that the helper has finished. It cannot see into TBB's own join.
  CHECK_EQ(stripes_done.load(), 2);
  CHECK_EQ(helper_cpus.load(), 1);
  CHECK_EQ(helper_nice.load(), wanted_nice);
  CHECK_EQ(nice_of_this_thread(), own_nice);
}

TEST_CASE("options that the pixel threads cannot take are refused at once") {
  CHECK_HAS(thrown_by([] { return builtin_devices(2, {.nice = 40}); }), "nice = 40");
  CHECK_HAS(thrown_by<Error>([] { return open_software_isp(2, {.cpus = {CPU_SETSIZE - 1}}); }), "cannot run on");
}

}  // namespace
}  // namespace chorus::test
