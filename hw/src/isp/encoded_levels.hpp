#pragma once

#include <cstdint>

#include "core/internal/colour/yuv.hpp"
#include "hw/src/isp/raw_constants.hpp"

namespace chorus {

/// The kernels hold an sRGB-encoded channel as a level with this many steps to one 8-bit code. That leaves room in a
/// 16-bit lane for YUV that lies far outside RGB's gamut.
inline constexpr int levels_per_code = 60;
inline constexpr int white_encoded = 255 * levels_per_code;

/// Takes the codes of luma and chroma to encoded levels of red, green and blue.
struct YuvToLevels {
  constexpr explicit YuvToLevels(YuvEncoding encoding) {
    const Matrix3 m = yuv_matrix(encoding);
    const double luma_range = m[0][0] + m[0][1] + m[0][2];
    const double red = (1 - m[0][0] / luma_range) / m[2][0] * levels_per_code / 256;
    const double blue = (1 - m[0][2] / luma_range) / m[1][2] * levels_per_code / 256;
    per_luma = q15(levels_per_code / luma_range / 128);
    black = black_luma(encoding) * per_luma / 256;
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
  int black = 0;  ///< What `per_luma` makes of black.
};

/// Takes changes in encoded red, green and blue to changes in the codes of luma and chroma. All are factors in Q15.
struct ChangesToYuv {
  /// A code is `steps` of a change. Chroma is made from sums over `pixels`.
  constexpr ChangesToYuv(YuvEncoding encoding, int steps, int pixels) {
    const Matrix3 m = yuv_matrix(encoding);
    const double luma_range = m[0][0] + m[0][1] + m[0][2];
    red_weight = q15(m[0][0] / luma_range);
    blue_weight = q15(m[0][2] / luma_range);
    green_weight = 32768 - red_weight - blue_weight;
    luma = q15(luma_range / steps);
    cb = q15(m[1][2] / (1 - m[0][2] / luma_range) / (steps * pixels));
    cr = q15(m[2][0] / (1 - m[0][0] / luma_range) / (steps * pixels));
  }

  // Each channel's share in grey.
  int red_weight = 0;
  int green_weight = 0;
  int blue_weight = 0;
  int luma = 0;  ///< Per grey.
  int cb = 0;    ///< Per blue less grey.
  int cr = 0;    ///< Per red less grey.
};

}  // namespace chorus
