#pragma once

#include <memory>
#include <mutex>
#include <vector>

#pragma GCC visibility push(default)
namespace chorus {

/// A fixed number of buffers, all made up front. A buffer returns when its last user lets go, on any thread,
/// and may outlive the pool.
template <typename T>
class Pool {
 public:
  template <typename Argument>
  Pool(int count, const Argument& argument) {
    for (int i = 0; i < count; ++i) {
      shelf_->free.push_back(std::make_unique<T>(argument));
    }
  }

  /// Null if every buffer is in use. The one returned last goes out first, as it is likeliest to be in cache.
  [[nodiscard]] std::shared_ptr<T> acquire() {
    std::unique_lock lock(shelf_->mutex);
    if (shelf_->free.empty()) {
      return nullptr;
    }
    T* buffer = shelf_->free.back().release();
    shelf_->free.pop_back();
    lock.unlock();
    return {buffer, [shelf = shelf_](T* returned) {
              const std::scoped_lock guard(shelf->mutex);
              shelf->free.emplace_back(returned);
            }};
  }

 private:
  struct Shelf {
    std::mutex mutex;
    std::vector<std::unique_ptr<T>> free;
  };
  std::shared_ptr<Shelf> shelf_ = std::make_shared<Shelf>();
};

}  // namespace chorus
#pragma GCC visibility pop
