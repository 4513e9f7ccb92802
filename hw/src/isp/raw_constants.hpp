#pragma once

#include <cstdint>

#include "chorus/core/isp.hpp"

namespace chorus {

/// What a sensor's codes mean, once they are aligned to 16 bits.
struct AlignedLevels {
  AlignedLevels(const IspParameters& parameters, int bits);

  int alignment;  ///< The left shift from a sensor's code to 16 bits.
  std::uint16_t largest_code;
  std::uint16_t black;
  std::uint16_t clipping;  ///< Aligned codes from here on count as clipped.
  float range;             ///< From black to where the sensor clips, in aligned codes.
};

/// A frame's parameters in the fixed point of the raw kernel, which works in 16-bit lanes throughout.
///
/// Sensor codes are aligned to 16 bits. After the gains, 32768 is white. After the tone curve, 255·128 is.
struct RawConstants : AlignedLevels {
  RawConstants(const IspParameters& parameters, int bits);

  int gain_shift = 1;  ///< Gains are below 2^gain_shift, and stored with 15 − gain_shift fraction bits.
  float gain_scale;    ///< From a gain to its stored form.
  std::uint16_t clip;

  /// The colour matrix as weights on differences between channels, halved to fit Q15. For each channel: the weight of
  /// the next channel minus this one, and that of this one minus the previous.
  std::array<std::array<std::int16_t, 2>, 3> half_matrix{};
  bool wide_matrix = false;  ///< A weight reaches 2, so all are only a quarter of that half.

  /// For each segment of the tone curve: where it starts, and how far it rises.
  alignas(64) std::array<std::uint16_t, 32> tone_base{};
  alignas(64) std::array<std::uint16_t, 32> tone_rise{};
  /// The same as bytes: low and high of the base, low and high of the rise.
  alignas(64) std::array<std::array<std::uint8_t, 32>, 4> tone_bytes{};
  /// Stretches the dark end, so that all knots lie 2048 apart. As a literal, compilers would turn it into more shifts.
  std::uint16_t tone_stretch = 15;
};

[[nodiscard]] constexpr std::int16_t q15(double value) {
  return static_cast<std::int16_t>(value * 32768 + (value < 0 ? -0.5 : 0.5));
}

}  // namespace chorus
