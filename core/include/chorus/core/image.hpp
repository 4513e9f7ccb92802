#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

enum class PixelLayout {
  bayer,  ///< One byte per pixel at 8 bits; otherwise 16-bit words in the host's order, aligned low.
  rgb,    ///< Three bytes per pixel, sRGB.
  nv12,   ///< A luma plane, then one of Cb Cr pairs at half size, with the sRGB transfer.
};

/// The colours of the top left two by two pixels, in reading order.
enum class BayerOrder { rggb, grbg, gbrg, bggr, mono };

/// How luma and chroma stand for colours.
struct YuvEncoding {
  bool bt601 = false;    ///< If not, BT.709.
  bool limited = false;  ///< Luma runs from 16 to 235. If not, from 0 to 255.

  friend bool operator==(YuvEncoding, YuvEncoding) = default;
};

struct ImageFormat {
  PixelLayout layout = PixelLayout::rgb;
  Size size;
  int bits = 8;
  BayerOrder bayer = BayerOrder::rggb;
  int exposures = 1;     ///< Those of an HDR frame follow each other whole, the longest first.
  YuvEncoding encoding;  ///< Of NV12.

  [[nodiscard]] std::size_t row_bytes() const;
  /// Rows in memory, counting those of every plane.
  [[nodiscard]] int rows() const;
  [[nodiscard]] std::size_t bytes() const { return row_bytes() * static_cast<std::size_t>(rows()); }
  friend bool operator==(const ImageFormat&, const ImageFormat&) = default;
};

/// Pixels, row after row without padding. A frame on its way through a group is shared and never copied.
class Image {
 public:
  Image() = default;
  explicit Image(const ImageFormat& format) : format_(format), stride_(format.row_bytes()), bytes_(format.bytes()) {}

  [[nodiscard]] const ImageFormat& format() const { return format_; }
  [[nodiscard]] Size size() const { return format_.size; }

  /// In NV12, the chroma rows follow the luma rows.
  [[nodiscard]] std::uint8_t* row(int y) { return bytes_.data() + stride_ * static_cast<std::size_t>(y); }
  [[nodiscard]] const std::uint8_t* row(int y) const { return bytes_.data() + stride_ * static_cast<std::size_t>(y); }

  friend bool operator==(const Image&, const Image&) = default;

 private:
  ImageFormat format_;
  std::size_t stride_ = 0;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace chorus
#pragma GCC visibility pop
