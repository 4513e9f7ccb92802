#pragma once

#include <bit>
#include <cstdint>

// Branch-free forms that compilers vectorise, for loops over zones, samples and nodes.
namespace chorus {

/// Within 2e-5 of log2 for positive, normal numbers.
[[nodiscard]] inline float fast_log2(float x) {
  constexpr std::int32_t bits_of_root_half = 0x3F3504F3;
  const auto bits = std::bit_cast<std::int32_t>(x);
  const std::int32_t exponent = (bits - bits_of_root_half) >> 23;
  const auto mantissa = std::bit_cast<float>(bits - exponent * (1 << 23));
  const float t = (mantissa - 1) / (mantissa + 1);
  const float t2 = t * t;
  return static_cast<float>(exponent) + t * (2.8853901F + t2 * (0.9617967F + t2 * 0.5770780F));
}

/// Within 5e-6 of 2^x, relatively, for x between -100 and 100. Exact for whole numbers.
[[nodiscard]] inline float fast_exp2(float x) {
  const std::int32_t biased = static_cast<std::int32_t>(x + 127.5F);  // NOLINT(bugprone-incorrect-roundings): positive
  const float f = x - static_cast<float>(biased - 127);
  const float power = 1 + f * (0.6931472F + f * (0.2402265F + f * (0.0555041F + f * (0.0096181F + f * 0.0013334F))));
  return power * std::bit_cast<float>(biased << 23);
}

}  // namespace chorus
