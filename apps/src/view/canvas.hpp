#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "chorus/core/image.hpp"
#include "chorus/group/frame_set.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/colour/yuv.hpp"
#include "core/internal/geometry/optics.hpp"

// Reading and drawing pictures.
namespace chorus {

/// One picture for each camera, RGB or NV12. Null where a camera has none.
using Pictures = std::vector<std::shared_ptr<const Image>>;

[[nodiscard]] inline Pictures pictures_of(std::span<const CameraFrame> frames) {
  Pictures pictures(frames.size());
  std::ranges::transform(frames, pictures.begin(), &CameraFrame::picture);
  return pictures;
}

[[nodiscard]] inline std::array<std::uint8_t, 3> codes_at(const Image& picture, int x, int y) {
  if (picture.format().layout == PixelLayout::nv12) {
    const std::uint8_t* chroma = picture.row(picture.size().height + y / 2);
    return decoder_for(picture.format().encoding)(picture.row(y)[x], chroma[x & ~1], chroma[x | 1]);
  }
  const std::uint8_t* pixel = picture.row(y) + 3 * static_cast<std::size_t>(x);
  return {pixel[0], pixel[1], pixel[2]};
}

/// A pixel in linear light.
[[nodiscard]] Rgb light_at(const Image& picture, int x, int y);

void set_light(Image& canvas, int x, int y, Rgb light);

/// An RGB copy that fits within a size and is no larger than the picture.
[[nodiscard]] Image shrunk(const Image& picture, Size most);

/// The pictures side by side in rows of `columns`, each shrunk to fit a cell.
[[nodiscard]] Image tiled(const Pictures& pictures, int columns, Size cell);

/// A colour that tells a camera from the others, in plots and drawings alike.
[[nodiscard]] Rgb camera_colour(std::size_t camera);

}  // namespace chorus
