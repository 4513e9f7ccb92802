#pragma once

#include "chorus/hw/view.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/colour/yuv.hpp"
#include "core/internal/colour/yuv_row.hpp"

// Reading and drawing single pixels, and sheets of pictures.
#pragma GCC visibility push(default)
namespace chorus {

/// A pixel's sRGB codes, in any layout but Bayer.
[[nodiscard]] inline std::array<std::uint8_t, 3> codes_at(const Image& picture, int x, int y) {
  if (picture.format().is_yuv()) {
    const auto row = yuv_row(picture, y);
    return decoder_for(picture.format().encoding)(row.luma(x), row.cb(x / 2), row.cr(x / 2));
  }
  const std::uint8_t* pixel = picture.row(y) + 3 * static_cast<std::size_t>(x);
  return {pixel[0], pixel[1], pixel[2]};
}

/// A pixel in linear light.
[[nodiscard]] Rgb light_at(const Image& picture, int x, int y);

/// Sets a pixel of an RGB canvas from linear light.
void set_light(Image& canvas, int x, int y, Rgb light);

/// The pictures side by side in rows of `columns`, each shrunk to fit a cell.
[[nodiscard]] Image tiled(const Pictures& pictures, int columns, Size cell);

/// A colour that tells a camera from the others, in plots and drawings alike.
[[nodiscard]] Rgb camera_colour(std::size_t camera);

}  // namespace chorus
#pragma GCC visibility pop
