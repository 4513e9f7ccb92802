#include <cmath>

#include "core/internal/colour/yuv.hpp"
#include "core/internal/geometry/vector.hpp"
#include "hw/src/stages/picture_stages.hpp"

namespace chorus {

// All these adjustments are linear in luma and chroma, so they make one matrix.
PictureStage adjust(const StageSettings& settings) {
  const double colour = settings.monochrome ? 0 : settings.saturation * settings.contrast;
  const double cosine = colour * std::cos(radians(settings.hue_deg));
  const double sine = colour * std::sin(radians(settings.hue_deg));
  const Matrix3 adjustment{{{settings.contrast, 0, 0}, {0, cosine, -sine}, {0, sine, cosine}}};
  if (adjustment == identity_matrix && settings.brightness == 0 && settings.encoding == YuvEncoding{}) {
    return {};
  }
  const Matrix3 encode = multiply(yuv_matrix(settings.encoding), inverted(yuv_matrix({})));
  const Matrix3 all = multiply(encode, adjustment);
  const auto row = [&](std::size_t i) { return Rgb::of(all[i][0], all[i][1], all[i][2]); };
  const auto offset = static_cast<float>(black_luma(settings.encoding) +
                                         encode[0][0] * (128 * (1 - settings.contrast) + 255 * settings.brightness));
  return [to_y = row(0), to_cb = row(1), to_cr = row(2), offset](const Image& in, int y, Image& out) {
    const int width = in.size().width;
    const std::array luma_in{in.row(y), in.row(y + 1)};
    const std::uint8_t* chroma_in = chroma_of(in, y);
    const std::array luma_out{out.row(y), out.row(y + 1)};
    std::uint8_t* chroma_out = chroma_of(out, y);
    for_each_column(0, width / 2, [=](int quad) {
      const int x = 2 * quad;
      const auto cb = static_cast<float>(chroma_in[x] - 128);
      const auto cr = static_cast<float>(chroma_in[x + 1] - 128);
      const auto store_luma = [&](std::size_t line, int at) {
        luma_out[line][at] =
            byte_of(to_y.r * static_cast<float>(luma_in[line][at]) + to_y.g * cb + to_y.b * cr + offset);
      };
      store_luma(0, x);
      store_luma(0, x + 1);
      store_luma(1, x);
      store_luma(1, x + 1);
      chroma_out[x] = byte_of(128 + to_cb.g * cb + to_cb.b * cr);
      chroma_out[x + 1] = byte_of(128 + to_cr.g * cb + to_cr.b * cr);
    });
  };
}

}  // namespace chorus
