#pragma once

#include <optional>
#include <string>

#include "chorus/core/image.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The rule that a format breaks, if any, such as "its width must be even".
[[nodiscard]] std::optional<std::string> broken_rule(const ImageFormat& format);

/// Throws `Error` unless the CPU can reach the image's pixels.
void require_mapped(const Image& image);

}  // namespace chorus
#pragma GCC visibility pop
