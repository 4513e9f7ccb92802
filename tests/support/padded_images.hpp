#pragma once

#include <algorithm>
#include <array>

#include "chorus/core/image.hpp"
#include "tests/support/dice.hpp"

namespace chorus::test {

inline constexpr std::array yuv_layouts{PixelLayout::nv12, PixelLayout::i420, PixelLayout::yuyv, PixelLayout::uyvy};

/// What the padding of a `blank_padded` image holds.
inline constexpr std::uint8_t padding_byte = 0xA5;

/// An image that wraps a separate allocation for each plane, each with another stride. The last rows have no padding,
/// so that a sanitizer sees any access beyond them.
[[nodiscard]] inline Image blank_padded(
    const ImageFormat& format, const std::function<void()>& release = [] {}) {
  const auto memory = std::make_shared<std::vector<std::vector<std::uint8_t>>>();
  std::vector<ImagePlane> planes;
  for (int plane = 0; plane < format.plane_count(); ++plane) {
    const std::size_t stride = format.plane_row_bytes(plane) + 22 + 6 * static_cast<std::size_t>(plane);
    const std::size_t length = stride * (format.plane_rows(plane) - 1) + format.plane_row_bytes(plane);
    planes.push_back({memory->emplace_back(length, padding_byte), stride});
  }
  return Image::wrap(format, planes, [memory, release] { release(); });
}

[[nodiscard]] inline Image padded(const Image& image) {
  Image copy = blank_padded(image.format());
  convert_pixels(image, copy);
  return copy;
}

[[nodiscard]] inline bool padding_is_untouched(const Image& image) {
  for (int index = 0; index < image.format().plane_count(); ++index) {
    const ImagePlane& plane = image.planes()[index];
    for (std::size_t at = 0; at < plane.bytes.size(); ++at) {
      if (at % plane.stride >= image.format().plane_row_bytes(index) && plane.bytes[at] != padding_byte) {
        return false;
      }
    }
  }
  return true;
}

/// A packed image of random codes.
[[nodiscard]] inline Image noise_image(const ImageFormat& format, std::uint32_t seed = 1) {
  Dice dice(seed);
  Image image(format);
  for (std::size_t i = 0; i < format.bytes(); ++i) {
    const bool high_byte = format.bits > 8 && i % 2 == 1;
    image.row(0)[i] = static_cast<std::uint8_t>(dice.whole(0, high_byte ? (1 << (format.bits - 8)) - 1 : 255));
  }
  return image;
}

/// A packed picture of gentle colour ramps, which lose little when chroma is halved.
[[nodiscard]] inline Image ramp_picture(const ImageFormat& format) {
  const auto [width, height] = format.size;
  Image rgb({PixelLayout::rgb, format.size});
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const std::array codes{60 + 60 * x / width, 90 + 40 * y / height, 150 - 50 * x / width - 20 * y / height};
      std::ranges::copy(codes, rgb.row(y) + 3 * x);
    }
  }
  Image picture(format);
  convert_pixels(rgb, picture);
  return picture;
}

}  // namespace chorus::test
