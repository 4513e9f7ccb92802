#pragma once

#include <cstdint>
#include <map>
#include <mutex>

#include "core/internal/runtime/runtime.hpp"

namespace chorus {

/// The tasks that a sensor has scheduled. They are kept here and not in their timers, so that a stop destroys them at
/// once, with any frames that they hold. Safe from any thread.
class ScheduledTasks {
 public:
  using Id = std::uint64_t;

  [[nodiscard]] Id add(Task task) {
    const std::scoped_lock lock(mutex_);
    tasks_.emplace(next_id_, std::move(task));
    return next_id_++;
  }

  /// Runs a task, unless it has been dropped.
  void run(Id id) {
    std::unique_lock lock(mutex_);
    const auto entry = tasks_.extract(id);
    lock.unlock();
    if (entry) {
      entry.mapped()();
    }
  }

  void drop_all() {
    // They are destroyed outside the lock, since that calls their frames' release hooks.
    std::map<Id, Task> dropped;
    const std::scoped_lock lock(mutex_);
    dropped.swap(tasks_);
  }

 private:
  std::mutex mutex_;
  std::map<Id, Task> tasks_;
  Id next_id_ = 0;
};

}  // namespace chorus
