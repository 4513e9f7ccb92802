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
      free_list_->buffers.push_back(std::make_unique<T>(argument));
    }
  }

  /// Takes buffers that were made elsewhere. They are destroyed once the pool and all their users are gone.
  explicit Pool(std::vector<T> buffers) {
    for (T& buffer : buffers) {
      free_list_->buffers.push_back(std::make_unique<T>(std::move(buffer)));
    }
  }

  /// Null if every buffer is in use. The one returned last goes out first, as it is likeliest to be in cache.
  [[nodiscard]] std::shared_ptr<T> acquire() {
    std::unique_lock lock(free_list_->mutex);
    if (free_list_->buffers.empty()) {
      return nullptr;
    }
    T* buffer = free_list_->buffers.back().release();
    free_list_->buffers.pop_back();
    lock.unlock();
    return {buffer, [list = free_list_](T* returned) {
              const std::scoped_lock guard(list->mutex);
              list->buffers.emplace_back(returned);
            }};
  }

 private:
  struct FreeList {
    std::mutex mutex;
    std::vector<std::unique_ptr<T>> buffers;
  };
  std::shared_ptr<FreeList> free_list_ = std::make_shared<FreeList>();
};

}  // namespace chorus
#pragma GCC visibility pop
