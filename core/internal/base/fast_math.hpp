#pragma once

#include <bit>
#include <cstdint>

#pragma GCC visibility push(default)
// Branch-free forms for loops over zones, patches and nodes. Each takes four floats in a vector register.
namespace chorus {

/// GCC and Clang have these types on every CPU.
using Quad = float __attribute__((vector_size(16)));
using IntQuad = std::int32_t __attribute__((vector_size(16)));

/// Within 2e-5 of log2 for positive, normal numbers.
[[nodiscard]] inline Quad fast_log2(Quad x) {
  constexpr std::int32_t bits_of_root_half = 0x3F3504F3;
  const auto bits = std::bit_cast<IntQuad>(x);
  const IntQuad exponent = (bits - bits_of_root_half) >> 23;
  const auto mantissa = std::bit_cast<Quad>(bits - exponent * (1 << 23));
  const Quad t = (mantissa - 1) / (mantissa + 1);
  const Quad t2 = t * t;
  return __builtin_convertvector(exponent, Quad) + t * (2.8853901F + t2 * (0.9617967F + t2 * 0.5770780F));
}

/// Within 5e-6 of 2^x, relatively, for x between -100 and 100. Exact for whole numbers.
[[nodiscard]] inline Quad fast_exp2(Quad x) {
  const IntQuad biased = __builtin_convertvector(x + 127.5F, IntQuad);
  const Quad f = x - __builtin_convertvector(biased - 127, Quad);
  const Quad power = 1 + f * (0.6931472F + f * (0.2402265F + f * (0.0555041F + f * (0.0096181F + f * 0.0013334F))));
  return power * std::bit_cast<Quad>(biased << 23);
}

}  // namespace chorus
#pragma GCC visibility pop
