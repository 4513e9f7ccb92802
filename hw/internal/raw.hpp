#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "chorus/core/image.hpp"
#include "chorus/core/sensor.hpp"
#include "chorus/core/settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// What most cameras deliver, and what V4L2 and ffmpeg assume of YUV that says nothing else.
inline constexpr YuvEncoding usual_camera_encoding{.bt601 = true, .limited = true};

/// How the pixels of a Bayer or YUV frame without a header are stored.
struct RawLayout {
  enum class Packing { none, mipi, rockchip };

  ImageFormat format{PixelLayout::bayer, {}, 0};  ///< Of the frame once it is read.
  Packing packing = Packing::none;
  int stride = 0;  ///< Of the first plane; 0 if rows are not padded.
  bool aligned_high = false;
  bool big_endian = false;
  bool cr_first = false;  ///< It makes NV21 of NV12, and YV12 of I420.

  /// Apart from the order of a word's bytes.
  [[nodiscard]] RawStorage storage() const;
  [[nodiscard]] std::size_t used_row_bytes() const;
  [[nodiscard]] std::size_t row_bytes() const {
    return stride > 0 ? static_cast<std::size_t>(stride) : used_row_bytes();
  }
  /// Of one exposure.
  [[nodiscard]] std::size_t bytes() const;
  /// Whether the stored bytes are those of a packed `Image`.
  [[nodiscard]] bool verbatim() const;
};

/// Where a frame lies in a file.
struct StoredFrame {
  RawLayout layout;
  std::vector<std::size_t> offsets;  ///< Of its exposures, the longest first.
  std::optional<Exposure> exposure;
  std::string damage;  ///< Why it cannot be read, if it has no offsets.
};

/// Reads `size` and `bayer`, which every raw source has.
void read_mosaic(Section& section, ImageFormat& format, bool required);
/// Reads `format`: Bayer, or one of the YUV layouts.
void read_pixel_layout(Section& section, std::string_view meaning, PixelLayout& layout);
/// Reads `yuv_matrix` and `yuv_range`.
void read_yuv_encoding(Section& section, YuvEncoding& encoding);
/// The layout, without a size, of a YUV format that has this name, such as `nv21`. For any other name, Bayer.
[[nodiscard]] RawLayout raw_layout_named(std::string_view name);
/// Reads all keys of a layout. Those without a default are `required` or else left zero.
void read_raw_layout(Section& section, RawLayout& layout, bool required);

/// The codes of one stored row of Bayer pixels.
void unpack_row(const RawLayout& layout, const std::uint8_t* stored, std::span<std::uint16_t> codes);
/// Fills one exposure of `frame`, which has the layout's format, from `layout.bytes()` bytes.
void unpack(const RawLayout& layout, const std::uint8_t* stored, Image& frame, int exposure = 0);

}  // namespace chorus
#pragma GCC visibility pop
