#pragma once

#include <string>

#include "core/internal/base/image_checks.hpp"

namespace chorus {

/// Appends the rows of one plane without their padding. Throws `Error` unless the image is mapped.
inline void append_plane(std::string& bytes, const Image& image, int plane) {
  require_mapped(image);
  for (int y = 0; y < image.format().plane_rows(plane); ++y) {
    bytes.append(reinterpret_cast<const char*>(image.plane_row(plane, y)), image.format().plane_row_bytes(plane));
  }
}

}  // namespace chorus
