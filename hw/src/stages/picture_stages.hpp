#pragma once

#include <functional>

#include "chorus/core/stages.hpp"
#include "hw/src/stages/vectorised.hpp"

namespace chorus {

// The stages after the tone curve, on NV12.

/// Makes the rows `y` and `y + 1` of `out`, and their chroma.
using PictureStage = std::function<void(const Image& in, int y, Image& out)>;

/// `cube` outlives the stage.
[[nodiscard]] PictureStage look_up_cube(const Cube& cube, float strength);
[[nodiscard]] PictureStage denoise_luma(float strength);
[[nodiscard]] PictureStage denoise_chroma(float strength);
[[nodiscard]] PictureStage sharpen(float strength);
/// Brightness, contrast, saturation, hue, monochrome and the encoding. Empty if they change nothing.
[[nodiscard]] PictureStage adjust(const StageSettings& settings);

/// The chroma of the pixels in row `y`.
template <typename AnyImage>
[[nodiscard]] auto* chroma_of(AnyImage& picture, int y) {
  return picture.plane_row(1, y / 2);
}

/// Makes a pair of luma rows with `filter(above, own, below, x)`, and copies their chroma and outer columns.
template <typename Filter>
void filter_luma(const Image& in, int y, Image& out, Filter filter) {
  const int width = in.size().width;
  for (const int row : {y, y + 1}) {
    const std::uint8_t* above = in.row(std::max(row - 1, 0));
    const std::uint8_t* own = in.row(row);
    const std::uint8_t* below = in.row(std::min(row + 1, in.size().height - 1));
    std::uint8_t* to = out.row(row);
    for_each_column(1, width - 1, [=](int x) { to[x] = static_cast<std::uint8_t>(filter(above, own, below, x)); });
    to[0] = own[0];
    to[width - 1] = own[width - 1];
  }
  std::copy_n(chroma_of(in, y), width, chroma_of(out, y));
}

}  // namespace chorus
