#pragma once

#include <functional>
#include <memory>

#include "chorus/core/threads.hpp"

namespace chorus {

/// The threads that share the work on one frame. Safe from any thread.
class Workers {
 public:
  /// 0 means one thread per CPU. `options` apply to the helping threads, not to the caller's.
  /// Throws as `apply_to_this_thread` does.
  explicit Workers(int threads, const ThreadOptions& options = {});
  ~Workers();
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  /// Cuts 0 to `count` into stripes, and returns once `work(first, end)` has run on each.
  void for_stripes(int count, const std::function<void(int, int)>& work) const;

 private:
  struct Arena;
  int threads_;
  std::unique_ptr<Arena> arena_;
};

}  // namespace chorus
