#pragma once

#include <algorithm>

#include <hwy/aligned_allocator.h>

namespace chorus {

/// Pixels in the widest vector. Row buffers have this much to spare, so that loops need no remainder.
inline constexpr std::size_t row_slack = 64;

/// Rows of zeros that each begin on a cache line, since a vector that straddles two costs twice as much.
template <typename T>
class RowBuffer {
 public:
  RowBuffer(std::size_t rows, std::size_t length)
      : stride_(((length - 1) / row_slack + 2) * row_slack),
        size_(rows * stride_),
        values_(hwy::AllocateAligned<T>(size_)) {
    clear();
  }

  [[nodiscard]] T* row(std::size_t index) const { return &values_[index * stride_]; }
  void clear() { std::fill_n(values_.get(), size_, T{}); }

 private:
  std::size_t stride_;
  std::size_t size_;
  hwy::AlignedFreeUniquePtr<T[]> values_;  // NOLINT(modernize-avoid-c-arrays): Highway's own type
};

}  // namespace chorus
