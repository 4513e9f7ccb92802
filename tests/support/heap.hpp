#pragma once

#include <cstddef>

#include <malloc.h>

namespace chorus::test {

/// Bytes that the program has allocated and not freed. Zero under a sanitizer, which has a heap of its own.
[[nodiscard]] inline std::size_t heap_in_use() {
  const auto heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

/// The size of the largest `new` since the last call.
[[nodiscard]] std::size_t take_largest_allocation();

}  // namespace chorus::test
