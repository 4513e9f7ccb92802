#include "hw/src/isp/workers.hpp"

#include <algorithm>
#include <atomic>
#include <future>
#include <optional>
#include <utility>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_scheduler_observer.h>

#include "chorus/core/error.hpp"

namespace chorus {
namespace {

bool changes_threads(const ThreadOptions& options) {
  return options.realtime_priority || options.nice || !options.cpus.empty();
}

int thread_count(int threads, const ThreadOptions& options) {
  if (threads > 0) {
    return threads;
  }
  return options.cpus.empty() ? tbb::info::default_concurrency() : static_cast<int>(options.cpus.size());
}

/// Gives its options to each of TBB's threads that comes to work in an arena.
class ThreadOptionsObserver final : public tbb::task_scheduler_observer {
 public:
  ThreadOptionsObserver(tbb::task_arena& arena, ThreadOptions options)
      : tbb::task_scheduler_observer(arena), options_(std::move(options)) {
    observe(true);
  }
  ~ThreadOptionsObserver() override { observe(false); }
  ThreadOptionsObserver(const ThreadOptionsObserver&) = delete;
  ThreadOptionsObserver& operator=(const ThreadOptionsObserver&) = delete;

  void on_scheduler_entry(bool is_worker) override {
    // A thread enters for every frame, and needs the system calls only when it comes from another observer.
    thread_local int applied_id = 0;
    if (!is_worker || std::exchange(applied_id, id_) == id_) {
      return;
    }
    try {
      apply_to_this_thread(options_);
    } catch (const Error&) {
      // A trial has passed, so this thread was restricted by others since. TBB's callback must not throw.
    }
  }

 private:
  static int next_id() {
    static std::atomic<int> last{0};
    return ++last;
  }

  ThreadOptions options_;
  int id_ = next_id();
};

}  // namespace

struct Workers::Arena {
  Arena(int threads, const ThreadOptions& options) : arena(threads) {
    if (threads > tbb::info::default_concurrency()) {
      allowance.emplace(tbb::global_control::max_allowed_parallelism, threads);
    }
    if (changes_threads(options)) {
      observer = std::make_unique<ThreadOptionsObserver>(arena, options);
    }
  }

  std::optional<tbb::global_control> allowance;  ///< Without it, TBB stops at one thread per core.
  tbb::task_arena arena;
  std::unique_ptr<tbb::task_scheduler_observer> observer;
};

Workers::Workers(int threads, const ThreadOptions& options) : threads_(thread_count(threads, options)) {
  if (changes_threads(options)) {
    // A trial on a thread of its own, so that a refusal reaches the caller.
    std::async(std::launch::async, apply_to_this_thread, options).get();
  }
  if (threads_ > 1) {
    arena_ = std::make_unique<Arena>(threads_, options);
  }
}

Workers::~Workers() = default;

void Workers::for_stripes(int count, const std::function<void(int, int)>& work) const {
  // A few stripes per thread even out the load; more would repeat too many rows at their edges.
  const int stripes = std::min(count, 3 * threads_);
  if (!arena_ || stripes < 2) {
    work(0, count);
    return;
  }
  arena_->arena.execute([&] {
    tbb::parallel_for(0, stripes, [&](int stripe) { work(count * stripe / stripes, count * (stripe + 1) / stripes); });
  });
}

}  // namespace chorus
