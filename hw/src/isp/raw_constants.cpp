#include "hw/src/isp/raw_constants.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/colour/colour.hpp"

namespace chorus {
namespace {

std::uint16_t rounded(double value) { return static_cast<std::uint16_t>(std::lround(std::clamp(value, 0.0, 65535.0))); }

float largest_gain(const IspParameters& parameters) {
  if (!parameters.mesh) {
    return brightest(parameters.gains);
  }
  float largest = 0;
  for (const Rgb gain : parameters.mesh->gains) {
    largest = std::max(largest, brightest(gain * parameters.gains));
  }
  return largest;
}

}  // namespace

AlignedLevels::AlignedLevels(const IspParameters& parameters, int bits)
    : alignment(16 - bits), largest_code(static_cast<std::uint16_t>((1 << bits) - 1)) {
  // Real sensors clip a little below their nominal white.
  constexpr double clipping_share = 0.98;
  const double full_scale = largest_code << alignment;
  black = rounded(parameters.black_level * full_scale);
  range = static_cast<float>(parameters.white_level * full_scale - black);
  clipping = rounded(black + clipping_share * range);
}

RawConstants::RawConstants(const IspParameters& parameters, int bits)
    : AlignedLevels(parameters, bits), clip(rounded(std::min(32767.F, parameters.clip * 32768))) {
  constexpr int largest_shift = 14;
  const float stretch = 65536 / range;
  const float largest = largest_gain(parameters) * stretch;
  while (gain_shift < largest_shift && largest * 1.001F >= std::ldexp(1.F, gain_shift)) {
    ++gain_shift;
  }
  gain_scale = stretch * std::min(std::ldexp(1.F, 15 - gain_shift), 32760 / largest);

  for (std::size_t entry = 0; entry < 9; ++entry) {
    wide_matrix = wide_matrix || (entry % 4 != 0 && std::abs(parameters.colour_matrix[entry / 3][entry % 3]) > 2);
  }
  for (std::size_t row = 0; row < 3; ++row) {
    const auto half = [&](double entry) { return q15(std::clamp(entry / (wide_matrix ? 8 : 2), -0.9999, 0.9999)); };
    half_matrix[row] = {half(parameters.colour_matrix[row][(row + 1) % 3]),
                        half(-parameters.colour_matrix[row][(row + 2) % 3])};
  }
  const auto output = [&](std::size_t knot) {
    return rounded(std::min(parameters.tone.output[knot], 1.F) * 255 * 128);
  };
  for (std::size_t segment = 0; segment < ToneCurve::segments; ++segment) {
    tone_base[segment] = output(segment);
    tone_rise[segment] = rounded(output(segment + 1) - output(segment));
    for (std::size_t byte = 0; byte < 4; ++byte) {
      tone_bytes[byte][segment] =
          static_cast<std::uint8_t>((byte < 2 ? tone_base : tone_rise)[segment] >> (byte % 2 * 8));
    }
  }
}

}  // namespace chorus
