#pragma once

#include <algorithm>
#include <array>

#include "chorus/core/image.hpp"
#include "core/internal/colour/colour.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The code of Cb and Cr in grey.
inline constexpr int neutral_chroma = 128;

/// Takes encoded RGB, from 0 to 255, to luma above black, and to Cb and Cr above `neutral_chroma`.
[[nodiscard]] constexpr Matrix3 yuv_matrix(YuvEncoding encoding) {
  const Rgb w = encoding.bt601 ? Rgb{0.299F, 0.587F, 0.114F} : luma_weights;
  const double y = encoding.limited ? 219.0 / 255 : 1;
  const double half = encoding.limited ? 112.0 / 255 : 0.5;
  const double cb = half / (1 - w.b);
  const double cr = half / (1 - w.r);
  return {{{y * w.r, y * w.g, y * w.b}, {-cb * w.r, -cb * w.g, half}, {half, -cr * w.g, -cr * w.b}}};
}

[[nodiscard]] constexpr int black_luma(YuvEncoding encoding) { return encoding.limited ? 16 : 0; }

/// What readers take video of a size to be in, unless they are told otherwise.
[[nodiscard]] constexpr YuvEncoding usual_encoding(Size size) {
  constexpr int tallest_standard_definition = 576;
  return {.bt601 = size.height <= tallest_standard_definition, .limited = true};
}

/// From the codes of luma and chroma to those of RGB, in fixed point.
class YuvDecoder {
 public:
  constexpr explicit YuvDecoder(YuvEncoding encoding) : black_(black_luma(encoding)) {
    const Matrix3 m = yuv_matrix(encoding);
    const double luma_range = m[0][0] + m[0][1] + m[0][2];
    const double red_per_cr = (1 - m[0][0] / luma_range) / m[2][0];
    const double blue_per_cb = (1 - m[0][2] / luma_range) / m[1][2];
    grey_per_luma_ = fixed(1 / luma_range);
    red_per_cr_ = fixed(red_per_cr);
    green_per_cr_ = -fixed(red_per_cr * m[0][0] / m[0][1]);
    green_per_cb_ = -fixed(blue_per_cb * m[0][2] / m[0][1]);
    blue_per_cb_ = fixed(blue_per_cb);
  }

  [[nodiscard]] constexpr std::array<std::uint8_t, 3> operator()(int y, int cb, int cr) const {
    const int grey = (y - black_) * grey_per_luma_ + fixed(0.5);
    const auto code = [&](int offset) {
      return static_cast<std::uint8_t>(std::clamp((grey + offset) >> fraction_bits, 0, 255));
    };
    cb -= neutral_chroma;
    cr -= neutral_chroma;
    return {code(cr * red_per_cr_), code(cr * green_per_cr_ + cb * green_per_cb_), code(cb * blue_per_cb_)};
  }

 private:
  static constexpr int fraction_bits = 16;
  static constexpr int fixed(double factor) { return static_cast<int>(factor * (1 << fraction_bits)); }

  int black_;
  int grey_per_luma_ = 0;
  int red_per_cr_ = 0;
  int green_per_cr_ = 0;
  int green_per_cb_ = 0;
  int blue_per_cb_ = 0;
};

[[nodiscard]] inline const YuvDecoder& decoder_for(YuvEncoding encoding) {
  static constexpr std::array all{YuvDecoder({false, false}), YuvDecoder({false, true}), YuvDecoder({true, false}),
                                  YuvDecoder({true, true})};
  return all[(encoding.bt601 ? 2 : 0) + (encoding.limited ? 1 : 0)];
}

}  // namespace chorus
#pragma GCC visibility pop
