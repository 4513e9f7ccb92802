#pragma once

#include <type_traits>

#include "chorus/core/image.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The samples of one row of pixels in any YUV layout. `Byte` is const for reading.
template <typename Byte>
struct YuvRow {
  Byte* first_luma;
  Byte* first_cb;
  Byte* first_cr;
  std::ptrdiff_t luma_step;
  std::ptrdiff_t chroma_step;

  [[nodiscard]] Byte& luma(int x) const { return first_luma[x * luma_step]; }
  /// Chroma belongs to a pair of pixels: those at `2 * pair` and `2 * pair + 1`.
  [[nodiscard]] Byte& cb(int pair) const { return first_cb[pair * chroma_step]; }
  [[nodiscard]] Byte& cr(int pair) const { return first_cr[pair * chroma_step]; }
};

/// How many rows of pixels share one row of chroma.
[[nodiscard]] constexpr int rows_per_chroma(PixelLayout layout) {
  return layout == PixelLayout::nv12 || layout == PixelLayout::i420 ? 2 : 1;
}

/// Row `y` of a YUV image, which may be const.
template <typename AnyImage>
[[nodiscard]] auto yuv_row(AnyImage& image, int y) {
  auto* first = image.plane_row(0, y);
  using Row = YuvRow<std::remove_pointer_t<decltype(first)>>;
  switch (image.format().layout) {
    case PixelLayout::yuyv:
      return Row{first, first + 1, first + 3, 2, 4};
    case PixelLayout::uyvy:
      return Row{first + 1, first, first + 2, 2, 4};
    case PixelLayout::i420:
      return Row{first, image.plane_row(1, y / 2), image.plane_row(2, y / 2), 1, 1};
    default:
      return Row{first, image.plane_row(1, y / 2), image.plane_row(1, y / 2) + 1, 1, 2};
  }
}

}  // namespace chorus
#pragma GCC visibility pop
