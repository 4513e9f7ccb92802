#pragma once

#include <filesystem>
#include <vector>

#include "chorus/core/values.hpp"

namespace chorus {

struct HdrPicture {
  Size size;
  std::vector<Rgb> pixels;  ///< Linear, row by row.
};

/// Reads a Radiance `.hdr` file. Throws `InputError`.
[[nodiscard]] HdrPicture read_radiance(const std::filesystem::path& path);

}  // namespace chorus
