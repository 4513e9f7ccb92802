#include <array>

#include <fmt/format.h>

#include "chorus/core/image.hpp"

namespace chorus {

int ImageFormat::plane_count() const {
  switch (layout) {
    case PixelLayout::nv12:
      return 2;
    case PixelLayout::i420:
      return 3;
    case PixelLayout::yuyv:
    case PixelLayout::uyvy:
      return 1;
    case PixelLayout::bayer:
    case PixelLayout::rgb:
      break;
  }
  return exposures;
}

std::size_t ImageFormat::plane_row_bytes(int plane) const {
  const auto width = static_cast<std::size_t>(size.width);
  switch (layout) {
    case PixelLayout::rgb:
      return 3 * width;
    case PixelLayout::i420:
      return plane == 0 ? width : width / 2;
    case PixelLayout::yuyv:
    case PixelLayout::uyvy:
      return 2 * width;
    case PixelLayout::bayer:
    case PixelLayout::nv12:
      break;
  }
  return bits > 8 ? 2 * width : width;
}

int ImageFormat::plane_rows(int plane) const { return is_yuv() && plane > 0 ? size.height / 2 : size.height; }

std::size_t ImageFormat::row_bytes() const { return plane_row_bytes(0); }

// In every layout, all planes after the first are alike.
int ImageFormat::rows() const { return plane_rows(0) + (plane_count() - 1) * plane_rows(1); }

std::size_t ImageFormat::bytes() const {
  return plane_row_bytes(0) * static_cast<std::size_t>(plane_rows(0)) +
         plane_row_bytes(1) * static_cast<std::size_t>(rows() - plane_rows(0));
}

std::string to_string(const ImageFormat& format) {
  constexpr std::array layouts{"Bayer", "RGB", "NV12", "I420", "YUYV", "UYVY"};
  constexpr std::array orders{"RGGB", "GRBG", "GBRG", "BGGR", "mono"};
  std::string text = fmt::format("{}×{} {}", format.size.width, format.size.height,
                                 layouts.at(static_cast<std::size_t>(format.layout)));
  if (format.layout == PixelLayout::bayer) {
    text += fmt::format(" ({}, {} bits{})", orders.at(static_cast<std::size_t>(format.bayer)), format.bits,
                        format.exposures == 1 ? "" : fmt::format(", {} exposures", format.exposures));
  } else if (format.is_yuv()) {
    text += fmt::format(" ({}, {} range)", format.encoding.bt601 ? "BT.601" : "BT.709",
                        format.encoding.limited ? "limited" : "full");
  }
  return text;
}

}  // namespace chorus
