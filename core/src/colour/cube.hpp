#pragma once

#include <string_view>

#include "chorus/core/stages.hpp"

namespace chorus {

/// Reads Adobe's `.cube` text. Throws `InputError`, naming the line.
[[nodiscard]] Cube parse_cube(std::string_view text);

}  // namespace chorus
