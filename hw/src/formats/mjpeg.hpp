#pragma once

#include <span>

#include "chorus/core/image.hpp"

namespace chorus {

/// What a camera's JPEG is decoded to. Nearly all cameras code 4:2:2, which this keeps whole.
[[nodiscard]] constexpr ImageFormat mjpeg_format(Size size) {
  return {.layout = PixelLayout::yuyv, .size = size, .encoding = {.bt601 = true, .limited = false}};
}

/// Decodes one frame of an MJPEG stream, without going through RGB. It may lack its Huffman tables.
/// Throws `InputError` if it is damaged, or has another size than `frame`.
void decode_mjpeg(std::span<const std::uint8_t> bytes, Image& frame);

}  // namespace chorus
