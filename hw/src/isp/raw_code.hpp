#pragma once

#include "chorus/core/image.hpp"

namespace chorus {

/// The code of one pixel in a plain row.
[[nodiscard]] inline int raw_code(const std::uint8_t* row, int bits, int x) {
  return bits > 8 ? reinterpret_cast<const std::uint16_t*>(row)[x] : row[x];
}

/// The same in the first exposure of a plain frame.
[[nodiscard]] inline int raw_code(const Image& frame, int x, int y) {
  return raw_code(frame.plane_row(0, y), frame.format().bits, x);
}

}  // namespace chorus
