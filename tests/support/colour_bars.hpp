#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>

#include "hw/internal/canvas.hpp"

// Upright bars of 75 % red, green, blue and grey, with the codes that the standards give for them.
namespace chorus::test {

using BarCodes = std::array<std::array<int, 3>, 4>;

inline constexpr BarCodes rgb_bars{{{191, 0, 0}, {0, 191, 0}, {0, 0, 191}, {191, 191, 191}}};

/// What GStreamer's 8-bit converter may add by rounding. A wrong matrix or range is off by 11 steps or more.
inline constexpr int videoconvert_error = 6;

/// Y, Cb and Cr.
[[nodiscard]] constexpr BarCodes yuv_bars(YuvEncoding encoding) {
  if (encoding.bt601) {
    return encoding.limited ? BarCodes{{{65, 100, 212}, {112, 72, 58}, {35, 212, 114}, {180, 128, 128}}}
                            : BarCodes{{{57, 96, 224}, {112, 65, 48}, {22, 224, 112}, {191, 128, 128}}};
  }
  return encoding.limited ? BarCodes{{{51, 109, 212}, {133, 63, 52}, {28, 212, 120}, {180, 128, 128}}}
                          : BarCodes{{{41, 106, 224}, {137, 54, 41}, {14, 224, 119}, {191, 128, 128}}};
}

/// A frame of bars as a driver stores it. `padding` follows each row, and half of it each chroma row of I420.
[[nodiscard]] inline std::string stored_bars(const ImageFormat& format, std::size_t padding = 0) {
  // For each plane, the components that two pixels take of it, in order.
  const std::vector<std::vector<int>> planes =
      format.layout == PixelLayout::nv12   ? std::vector<std::vector<int>>{{0, 0}, {1, 2}}
      : format.layout == PixelLayout::i420 ? std::vector<std::vector<int>>{{0, 0}, {1}, {2}}
      : format.layout == PixelLayout::yuyv ? std::vector<std::vector<int>>{{0, 1, 0, 2}}
                                           : std::vector<std::vector<int>>{{1, 0, 2, 0}};
  const BarCodes bars = yuv_bars(format.encoding);
  const auto [width, height] = format.size;
  std::string bytes;
  for (std::size_t plane = 0; plane < planes.size(); ++plane) {
    for (int y = 0; y < (plane == 0 ? height : height / 2); ++y) {
      for (int x = 0; x < width; x += 2) {
        for (const int component : planes[plane]) {
          bytes += static_cast<char>(bars[4 * x / width][component]);
        }
      }
      bytes.append(planes[plane].size() == 1 ? padding / 2 : padding, '\xA5');
    }
  }
  return bytes;
}

/// By how many 8-bit steps a picture is off at worst, down the middles of its bars.
[[nodiscard]] inline int error_in_bars(const Image& picture) {
  const auto [width, height] = picture.size();
  int worst = 0;
  for (int bar = 0; bar < 4; ++bar) {
    for (int y = 0; y < height; ++y) {
      const auto codes = codes_at(picture, (2 * bar + 1) * width / 8, y);
      for (int channel = 0; channel < 3; ++channel) {
        worst = std::max(worst, std::abs(codes[channel] - rgb_bars[bar][channel]));
      }
    }
  }
  return worst;
}

}  // namespace chorus::test
