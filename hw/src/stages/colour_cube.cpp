#include "core/internal/colour/yuv.hpp"
#include "core/internal/geometry/vector.hpp"
#include "hw/src/stages/picture_stages.hpp"

namespace chorus {

PictureStage look_up_cube(const Cube& cube, float strength) {
  return [&cube, strength](const Image& in, int y, Image& out) {
    constexpr Matrix3 to_yuv = yuv_matrix({});
    const YuvDecoder& decode = decoder_for({});
    const std::uint8_t* chroma = chroma_of(in, y);
    std::uint8_t* new_chroma = chroma_of(out, y);
    for (int x = 0; x < in.size().width; x += 2) {
      Rgb sum;
      for (int i = 0; i < 4; ++i) {
        const auto [r, g, b] = decode(in.row(y + i / 2)[x + i % 2], chroma[x], chroma[x + 1]);
        const Rgb colour = Rgb::of(r, g, b);
        const Rgb graded = mix(colour, cube.at(colour / 255) * 255, strength);
        out.row(y + i / 2)[x + i % 2] = byte_of(luma(graded));
        sum += graded;
      }
      const Rgb yuv = transform(to_yuv, sum / 4);
      new_chroma[x] = byte_of(128 + yuv.g);
      new_chroma[x + 1] = byte_of(128 + yuv.b);
    }
  };
}

}  // namespace chorus
