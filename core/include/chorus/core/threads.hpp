#pragma once

#include <optional>
#include <vector>

#pragma GCC visibility push(default)
namespace chorus {

/// Where threads run, and how urgently. What is not given is inherited.
struct ThreadOptions {
  std::optional<int> realtime_priority;  ///< `SCHED_FIFO`, from 1 to 99. It needs `CAP_SYS_NICE` or an `RLIMIT_RTPRIO`.
  std::optional<int> nice;               ///< From -20 to 19, in place of a real-time priority.
  std::vector<int> cpus;                 ///< The CPUs that they may run on, counted from 0.
};

/// Throws `InputError` for a value that is out of range, and `Error` if the system refuses.
void apply_to_this_thread(const ThreadOptions& options);

}  // namespace chorus
#pragma GCC visibility pop
