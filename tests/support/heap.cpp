#include "tests/support/heap.hpp"

#include <atomic>
#include <cstdlib>
#include <new>

namespace {

std::atomic<std::size_t> largest{0};

}  // namespace

std::size_t chorus::test::take_largest_allocation() { return largest.exchange(0); }

// The sanitizers bring their own operators, which check more.
#ifndef CHORUS_SANITIZED

[[gnu::noinline]] void* operator new(std::size_t size) {
  if (size > largest.load(std::memory_order_relaxed)) {
    largest = size;
  }
  void* memory = std::malloc(size);
  return memory != nullptr ? memory : throw std::bad_alloc();
}

[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

#endif
