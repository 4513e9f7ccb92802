#include "chorus/core/image.hpp"

namespace chorus {

std::size_t ImageFormat::row_bytes() const {
  const auto width = static_cast<std::size_t>(size.width);
  if (layout == PixelLayout::rgb) {
    return 3 * width;
  }
  return bits > 8 ? 2 * width : width;
}

int ImageFormat::rows() const { return layout == PixelLayout::nv12 ? size.height * 3 / 2 : size.height * exposures; }

}  // namespace chorus
