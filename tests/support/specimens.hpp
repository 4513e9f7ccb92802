#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "chorus/core/values.hpp"

// Files and parts of files, written from their formats' specifications and without any encoder of ours.
namespace chorus::test {

/// Numbers of so many bytes each, the most significant byte first.
[[nodiscard]] std::string big_endian(int bytes, const std::vector<std::int64_t>& numbers);
[[nodiscard]] std::string little_endian(int bytes, const std::vector<std::int64_t>& numbers);

/// A zlib stream that stores its bytes as they are.
[[nodiscard]] std::string stored_zlib(std::string_view bytes);
[[nodiscard]] std::string png_chunk_of(std::string_view name, std::string_view data);
/// The signature and IHDR.
[[nodiscard]] std::string png_start(Size size, int bits, int colour_type, bool interlaced = false);
/// All rows are `row`. `chunks` come before the pixels.
[[nodiscard]] std::string png_of(Size size, int bits, int colour_type, std::string_view row,
                                 std::string_view chunks = {});

/// A Windows bitmap. `rows` are stored as they are given.
[[nodiscard]] std::string bmp_of(Size size, int bits, std::string_view palette, std::string_view rows);

/// A TIFF entry: its type, and its values as they are stored.
struct TiffValue {
  int type = 0;
  std::string bytes;
};
using TiffEntries = std::map<int, TiffValue>;
[[nodiscard]] TiffValue tiff_shorts(const std::vector<std::int64_t>& numbers);
[[nodiscard]] TiffValue tiff_longs(const std::vector<std::int64_t>& numbers);
/// A little-endian file of one directory and then `data`. Offsets of strips and tiles count from the start of `data`.
[[nodiscard]] std::string tiff_file(const TiffEntries& entries, std::string_view data);
/// The same with one uncompressed strip of grey or RGB, unless `more` says otherwise.
[[nodiscard]] std::string tiff_of(Size size, int bits, int channels, std::string_view data, TiffEntries more = {});
/// RGGB in 16-bit words, from a black of 64 to a white of 1023.
[[nodiscard]] std::string dng_of(Size size, std::string_view data, TiffEntries more = {});

/// An EXIF block, from its TIFF header on.
[[nodiscard]] std::string exif_of(int orientation);
/// Puts a segment behind a JPEG's first marker.
[[nodiscard]] std::string with_jpeg_segment(std::string jpeg, int marker, std::string_view data);

[[nodiscard]] std::string dng_opcode(int id, std::string_view fields);
/// A GainMap of two by two points, in the picture's corners, for the pixels at this place in each two by two.
[[nodiscard]] std::string dng_gain_map(Size size, int left, int top, const std::array<float, 4>& gains);

/// An ICC profile with the primaries of sRGB or Adobe RGB. A gamma of 0 stands for the curve of sRGB.
[[nodiscard]] std::string icc_profile_of(double gamma, bool adobe_primaries = false);

}  // namespace chorus::test
