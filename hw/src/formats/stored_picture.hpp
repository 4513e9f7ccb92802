#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "chorus/core/values.hpp"
#include "hw/src/formats/orientation.hpp"
#include "hw/src/formats/srgb_converter.hpp"

// The decoders of picture files. They deliver samples as they are stored, and report the file's tags.
namespace chorus {

/// The CIE x and y of white, red, green and blue.
using Chromaticities = std::array<std::array<double, 2>, 4>;

/// What a file says that its samples mean. Where it says nothing, they are sRGB.
struct ColourTags {
  std::string icc_profile;            ///< It overrules the next three.
  std::optional<double> gamma;        ///< Light is a sample to this power.
  std::optional<Transfer> hdr_curve;  ///< HLG or PQ, in place of a gamma.
  std::optional<Chromaticities> primaries;
  std::string warning;  ///< Names a tag that cannot be honoured.
};

struct PictureHeader {
  Size size;
  int channels = 3;   ///< 1 for grey, 3 for RGB, 4 for the inks of CMYK.
  int maximum = 255;  ///< The highest code. Over 255, a sample is a word in the host's order.
  bool grey = false;  ///< It has one channel, or three that come from a palette of greys.
  ColourTags colour;
  Orientation orientation;
  bool has_more_pictures = false;
  bool has_leftovers = false;  ///< Its pixels were complete before its data was used up.

  [[nodiscard]] std::size_t sample_bytes() const { return maximum > 255 ? 2 : 1; }
  [[nodiscard]] std::size_t row_samples() const { return static_cast<std::size_t>(size.width) * channels; }
  [[nodiscard]] std::size_t row_bytes() const { return row_samples() * sample_bytes(); }
};

/// Where a decoder puts its samples. With a stride of 0, all rows share the memory of one.
struct SampleRows {
  std::uint8_t* first = nullptr;
  std::size_t stride = 0;

  [[nodiscard]] std::uint8_t* row(std::size_t y) const { return first + stride * y; }
};

/// Called once, before a decoder takes memory that grows with the picture. It may throw `InputError` to refuse it.
/// The header may still lack its orientation.
using SampleTarget = std::function<SampleRows(const PictureHeader&)>;

/// Throws `InputError` unless both sides are within the limits of a frame.
[[nodiscard]] Size checked_picture_size(std::int64_t width, std::int64_t height);

/// For a value of the TIFF and EXIF tag, from 1 to 8. Any other leaves a picture as it is stored.
[[nodiscard]] Orientation orientation_numbered(unsigned value);
/// For an EXIF block, from its TIFF header on.
[[nodiscard]] Orientation orientation_in_exif(std::string_view block);

[[nodiscard]] bool is_bmp(std::string_view bytes);
[[nodiscard]] bool is_pnm(std::string_view bytes);

/// False in a build without libtiff, which refuses TIFF files.
[[nodiscard]] bool can_decode_tiff();

// All throw `InputError` for a file that is cut short or damaged. Alpha is left out.
PictureHeader decode_bmp(std::string_view bytes, const SampleTarget& target);
PictureHeader decode_jpeg(std::string_view bytes, const SampleTarget& target);
PictureHeader decode_png(std::string_view bytes, const SampleTarget& target);
PictureHeader decode_pnm(std::string_view bytes, const SampleTarget& target);
PictureHeader decode_tiff(std::string_view bytes, const SampleTarget& target);

}  // namespace chorus
