#pragma once

#include <string>
#include <string_view>
#include <vector>

// The entries of `parsers()` for picture files and DNG tags.
namespace chorus::test {

void feed_pnm(std::string_view bytes);
[[nodiscard]] std::vector<std::string> pnm_seeds();

/// PNG, JPEG, BMP, TIFF and Radiance files, with their EXIF blocks and ICC profiles.
void feed_picture(std::string_view bytes);
[[nodiscard]] std::vector<std::string> picture_seeds();

/// An opcode list, or the tags of a whole DNG. Their gain maps are applied.
void feed_gain_map(std::string_view bytes);
[[nodiscard]] std::vector<std::string> gain_map_seeds();

}  // namespace chorus::test
