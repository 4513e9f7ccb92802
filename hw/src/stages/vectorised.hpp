#pragma once

#include <algorithm>
#include <cstdint>

namespace chorus {

// Stages are plain loops over a row, which the compiler vectorises for each kind of CPU.

enum class VectorTarget { baseline, avx2, avx512 };

/// Follows Highway's choice for the kernels.
[[nodiscard]] VectorTarget vector_target();

template <typename Body>
[[gnu::flatten]] inline void each_on_baseline(int first, int end, const Body body) {
#ifdef __clang__
#pragma clang loop vectorize(assume_safety)
#else
#pragma GCC ivdep
#endif
  for (int x = first; x < end; ++x) {
    body(x);
  }
}

#ifdef __x86_64__
template <typename Body>
[[gnu::flatten, gnu::target("avx2")]] void each_on_avx2(int first, int end, const Body body) {
  each_on_baseline(first, end, body);
}

template <typename Body>
[[gnu::flatten, gnu::target("avx512f,avx512bw,avx512vl,avx512dq")]] void each_on_avx512(int first, int end,
                                                                                        const Body body) {
  each_on_baseline(first, end, body);
}
#endif

/// Calls `body(x)` from `first` up to `end`. It must capture by value, and no call may read what another writes.
template <typename Body>
void for_each_column(int first, int end, const Body& body) {
#ifdef __x86_64__
  if (const VectorTarget target = vector_target(); target != VectorTarget::baseline) {
    return target == VectorTarget::avx2 ? each_on_avx2(first, end, body) : each_on_avx512(first, end, body);
  }
#endif
  each_on_baseline(first, end, body);
}

// These helpers tell the compiler that 16 bits are enough, which doubles the pixels in a vector.
using Short = std::int16_t;

[[nodiscard]] constexpr Short lesser(int a, int b) {
  return static_cast<Short>(a) < static_cast<Short>(b) ? static_cast<Short>(a) : static_cast<Short>(b);
}
[[nodiscard]] constexpr Short greater(int a, int b) {
  return static_cast<Short>(a) > static_cast<Short>(b) ? static_cast<Short>(a) : static_cast<Short>(b);
}
[[nodiscard]] constexpr Short within(int value, int low, int high) { return lesser(greater(value, low), high); }
/// `value` times `factor` / 65536, rounded down.
[[nodiscard]] constexpr Short scaled_down(int value, Short factor) {
  return static_cast<Short>(static_cast<Short>(value) * factor >> 16);
}

/// A level held between 0 and `most`, and rounded.
[[nodiscard]] constexpr int code_of(float level, float most) {
  const float low = level > 0 ? level : 0;
  return static_cast<int>((low < most ? low : most) + 0.5F);  // NOLINT(bugprone-incorrect-roundings): never negative
}
[[nodiscard]] constexpr std::uint8_t byte_of(float level) { return static_cast<std::uint8_t>(code_of(level, 255)); }

}  // namespace chorus
