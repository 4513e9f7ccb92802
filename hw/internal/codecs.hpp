#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "chorus/core/image.hpp"

#pragma GCC visibility push(default)
namespace chorus {

inline constexpr std::uintmax_t largest_frame_file = 1 << 30;

/// Gives a decoder the RGB image to fill, once the size is known. May throw `InputError` to refuse that size.
using PictureTarget = std::function<Image&(Size)>;

/// Decodes a PNG or JPEG file, told apart by content. Throws `InputError`, naming the file.
void decode_picture(const std::filesystem::path& path, const PictureTarget& target);

/// Both throw `InputError`.
void decode_png(std::string_view bytes, const PictureTarget& target);
void decode_jpeg(std::string_view bytes, const PictureTarget& target);

/// Both take RGB, and the first also YUV.
[[nodiscard]] std::string encode_png(const Image& picture);
[[nodiscard]] std::string encode_jpeg(const Image& picture, int quality);

}  // namespace chorus
#pragma GCC visibility pop
