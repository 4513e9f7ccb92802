#include "hw/src/isp/workers.hpp"

#include <algorithm>
#include <optional>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

namespace chorus {

struct Workers::Arena {
  explicit Arena(int threads) : arena(threads) {
    if (threads > tbb::info::default_concurrency()) {
      allowance.emplace(tbb::global_control::max_allowed_parallelism, threads);
    }
  }

  std::optional<tbb::global_control> allowance;  ///< Without it, TBB stops at one thread per core.
  tbb::task_arena arena;
};

Workers::Workers(int threads)
    : threads_(threads > 0 ? threads : tbb::info::default_concurrency()),
      arena_(threads_ > 1 ? std::make_unique<Arena>(threads_) : nullptr) {}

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
