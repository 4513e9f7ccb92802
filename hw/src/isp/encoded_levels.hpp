#pragma once

#include <cstdint>

#include "core/internal/colour/yuv.hpp"
#include "hw/src/isp/raw_constants.hpp"

namespace chorus {

/// The kernels hold an sRGB-encoded channel as a level with this many steps to one 8-bit code. It is the most that
/// lets luma plus chroma, however far outside RGB's gamut, stay within a 16-bit lane.
inline constexpr int levels_per_code = 60;
inline constexpr int white_encoded = 255 * levels_per_code;

/// Takes the codes of luma and chroma to encoded levels of red, green and blue.
struct YuvToLevels {
  /// Levels are summed this far up, so that saturating arithmetic cuts them at white.
  static constexpr int lift = 32767 - white_encoded;

  constexpr explicit YuvToLevels(YuvEncoding encoding) {
    const Matrix3 m = yuv_matrix(encoding);
    const double luma_range = m[0][0] + m[0][1] + m[0][2];
    const double red = (1 - m[0][0] / luma_range) / m[2][0] * levels_per_code / 256;
    const double blue = (1 - m[0][2] / luma_range) / m[1][2] * levels_per_code / 256;
    per_luma = q15(levels_per_code / luma_range / 128);
    offset = lift - black_luma(encoding) * per_luma / 256;
    red_per_cr = q15(red);
    green_per_cr = q15(-red * m[0][0] / m[0][1]);
    green_per_cb = q15(-blue * m[0][2] / m[0][1]);
    blue_per_cb = q15(blue);
  }

  // The factors apply to a code in the high byte of a lane: luma's in Q16, and chroma's in Q15.
  int per_luma = 0;
  int red_per_cr = 0;
  int green_per_cr = 0;
  int green_per_cb = 0;
  int blue_per_cb = 0;
  int offset = 0;  ///< `lift`, less the level of luma's black.
};

}  // namespace chorus
