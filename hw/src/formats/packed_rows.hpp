#pragma once

#include <string>

#include "core/internal/base/image_checks.hpp"
#include "core/internal/base/raw_rows.hpp"

namespace chorus {

/// Appends the rows of one plane, plain and without their padding. Throws `Error` unless the image is mapped.
inline void append_plane(std::string& bytes, const Image& image, int plane) {
  require_mapped(image);
  RawRows rows(image);
  for (int y = 0; y < image.format().plane_rows(plane); ++y) {
    bytes.append(reinterpret_cast<const char*>(rows(plane, y)), image.format().plane_row_bytes(plane));
  }
}

}  // namespace chorus
