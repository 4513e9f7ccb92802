#pragma once

#include <algorithm>
#include <array>

#include "chorus/core/image.hpp"
#include "core/internal/colour/colour.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Takes encoded RGB, from 0 to 255, to luma above black and to Cb and Cr about 128.
[[nodiscard]] constexpr Matrix3 yuv_matrix(YuvEncoding encoding) {
  const Rgb w = encoding.bt601 ? Rgb{0.299F, 0.587F, 0.114F} : luma_weights;
  const double y = encoding.limited ? 219.0 / 255 : 1;
  const double half = encoding.limited ? 112.0 / 255 : 0.5;
  const double cb = half / (1 - w.b);
  const double cr = half / (1 - w.r);
  return {{{y * w.r, y * w.g, y * w.b}, {-cb * w.r, -cb * w.g, half}, {half, -cr * w.g, -cr * w.b}}};
}

[[nodiscard]] constexpr int black_luma(YuvEncoding encoding) { return encoding.limited ? 16 : 0; }

/// From the codes of luma and chroma to those of RGB.
class YuvDecoder {
 public:
  constexpr explicit YuvDecoder(YuvEncoding encoding) : black_(black_luma(encoding)) {
    const Matrix3 m = yuv_matrix(encoding);
    const double y = m[0][0] + m[0][1] + m[0][2];
    const double red = (1 - m[0][0] / y) / m[2][0];
    const double blue = (1 - m[0][2] / y) / m[1][2];
    const auto fixed = [](double factor) { return static_cast<int>(factor * (1 << 16)); };
    factors_ = {fixed(1 / y), fixed(red), fixed(red * m[0][0] / m[0][1]), fixed(blue * m[0][2] / m[0][1]), fixed(blue)};
  }

  [[nodiscard]] constexpr std::array<std::uint8_t, 3> operator()(int y, int cb, int cr) const {
    const int grey = (y - black_) * factors_[0] + (1 << 15);
    const auto code = [&](int offset) { return static_cast<std::uint8_t>(std::clamp((grey + offset) >> 16, 0, 255)); };
    return {code((cr - 128) * factors_[1]), code((128 - cr) * factors_[2] + (128 - cb) * factors_[3]),
            code((cb - 128) * factors_[4])};
  }

 private:
  int black_;
  std::array<int, 5> factors_{};
};

[[nodiscard]] inline const YuvDecoder& decoder_for(YuvEncoding encoding) {
  static constexpr std::array all{YuvDecoder({false, false}), YuvDecoder({false, true}), YuvDecoder({true, false}),
                                  YuvDecoder({true, true})};
  return all[(encoding.bt601 ? 2 : 0) + (encoding.limited ? 1 : 0)];
}

}  // namespace chorus
#pragma GCC visibility pop
