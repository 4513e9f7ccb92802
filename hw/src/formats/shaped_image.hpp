#pragma once

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "chorus/core/image.hpp"

namespace chorus {

/// Gives an empty image a format. Throws `InputError` if it already has another, from the first frame of a sequence.
inline Image& shaped_image(Image& image, const ImageFormat& format) {
  if (image.planes().empty()) {
    image = Image(format);
  }
  if (format != image.format()) {
    throw InputError(
        fmt::format("has a frame of {}, but its sequence began with {}", to_string(format), to_string(image.format())));
  }
  return image;
}

}  // namespace chorus
