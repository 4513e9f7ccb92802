#pragma once

#include <filesystem>

#include "chorus/core/isp.hpp"

#pragma GCC visibility push(default)
// All are safe from any thread.
namespace chorus {

/// A PNG, JPEG, BMP, TIFF, PGM or PPM file as RGB, whatever its depth or palette. Its pixels come as they are stored:
/// alpha, and tags on colour and orientation, are ignored. Throws `InputError`.
[[nodiscard]] Image read_picture(const std::filesystem::path& path);

/// Writes an RGB or YUV picture as 8-bit sRGB. A failed write leaves the old file whole. Throws `Error`.
void write_png(const std::filesystem::path& path, const Image& picture);

/// Takes one frame through the software ISP: Bayer to NV12, or RGB or YUV to the same format, corrected.
/// Throws `Error` if the frame is not mapped, or has a size that its layout does not allow.
[[nodiscard]] Image develop(const Image& frame, const IspParameters& parameters);

/// An RGB or YUV picture as packed RGB. Throws `Error` for a raw frame.
[[nodiscard]] Image to_rgb(const Image& picture);

}  // namespace chorus
#pragma GCC visibility pop
