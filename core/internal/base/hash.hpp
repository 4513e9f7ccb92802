#pragma once

#include <cstdint>

#pragma GCC visibility push(default)
namespace chorus {

/// Mixes the bits of a number, so that counting through it looks random, the same on every machine.
[[nodiscard]] constexpr std::uint32_t scramble(std::uint32_t x) {
  x = (x ^ x >> 16) * 0x7FEB352DU;
  x = (x ^ x >> 15) * 0x846CA68BU;
  return x ^ x >> 16;
}

/// From 0 up to but not including 1.
[[nodiscard]] constexpr float unit_interval(std::uint32_t bits) { return static_cast<float>(bits >> 8) / (1 << 24); }

}  // namespace chorus
#pragma GCC visibility pop
