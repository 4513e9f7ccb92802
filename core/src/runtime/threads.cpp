#include "chorus/core/threads.hpp"

#include <system_error>

#include <fmt/format.h>
#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include "chorus/core/error.hpp"

namespace chorus {
namespace {

void require_between(std::string_view name, int value, int low, int high) {
  if (value < low || value > high) {
    throw InputError(fmt::format("thread option {} = {} must be between {} and {}", name, value, low, high));
  }
}

void require_success(int error, const std::string& request) {
  if (error != 0) {
    throw Error(fmt::format("a thread cannot {}: {}", request, std::generic_category().message(error)));
  }
}

}  // namespace

void apply_to_this_thread(const ThreadOptions& options) {
  if (options.realtime_priority && options.nice) {
    throw InputError("thread options realtime_priority and nice exclude each other");
  }
  if (!options.cpus.empty()) {
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    for (const int cpu : options.cpus) {
      require_between("cpus", cpu, 0, CPU_SETSIZE - 1);
      CPU_SET(cpu, &cpus);
    }
    require_success(pthread_setaffinity_np(pthread_self(), sizeof cpus, &cpus),
                    fmt::format("run on the CPUs {}", fmt::join(options.cpus, ", ")));
  }
  if (const auto priority = options.realtime_priority) {
    require_between("realtime_priority", *priority, sched_get_priority_min(SCHED_FIFO),
                    sched_get_priority_max(SCHED_FIFO));
    const sched_param parameters{*priority};
    require_success(pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters),
                    fmt::format("get the real-time priority {}, which needs CAP_SYS_NICE or RLIMIT_RTPRIO", *priority));
  }
  if (const auto nice = options.nice) {
    require_between("nice", *nice, PRIO_MIN, PRIO_MAX - 1);
    // On Linux each thread has a nice value of its own.
    require_success(setpriority(PRIO_PROCESS, static_cast<id_t>(gettid()), *nice) == 0 ? 0 : errno,
                    fmt::format("get the nice value {}", *nice));
  }
}

}  // namespace chorus
