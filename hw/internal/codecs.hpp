#pragma once

#include <cstdint>
#include <string>

#include "chorus/core/image.hpp"

#pragma GCC visibility push(default)
namespace chorus {

inline constexpr std::uintmax_t largest_frame_file = 1 << 30;

/// Both take RGB, and the first also YUV.
[[nodiscard]] std::string encode_png(const Image& picture);
[[nodiscard]] std::string encode_jpeg(const Image& picture, int quality);

}  // namespace chorus
#pragma GCC visibility pop
