#pragma once

#include "chorus/core/image.hpp"

namespace chorus {

/// The code of one pixel in the first exposure of a raw frame.
[[nodiscard]] inline int raw_code(const Image& frame, int x, int y) {
  const std::uint8_t* row = frame.plane_row(0, y);
  return frame.format().bits > 8 ? reinterpret_cast<const std::uint16_t*>(row)[x] : row[x];
}

}  // namespace chorus
