#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include <linux/media-bus-format.h>
#include <linux/videodev2.h>

namespace chorus::test {

/// One row of the format table that each receiver's driver has.
struct BayerFormat {
  int bits = 0;
  int order = 0;  ///< The column of red, and twice its row.
  std::uint32_t code = 0;
  std::uint32_t in_words = 0;
  std::uint32_t packed = 0;
};

inline constexpr std::array<BayerFormat, 8> bayer_formats{{
    {10, 0, MEDIA_BUS_FMT_SRGGB10_1X10, V4L2_PIX_FMT_SRGGB10, V4L2_PIX_FMT_SRGGB10P},
    {10, 1, MEDIA_BUS_FMT_SGRBG10_1X10, V4L2_PIX_FMT_SGRBG10, V4L2_PIX_FMT_SGRBG10P},
    {10, 2, MEDIA_BUS_FMT_SGBRG10_1X10, V4L2_PIX_FMT_SGBRG10, V4L2_PIX_FMT_SGBRG10P},
    {10, 3, MEDIA_BUS_FMT_SBGGR10_1X10, V4L2_PIX_FMT_SBGGR10, V4L2_PIX_FMT_SBGGR10P},
    {16, 0, MEDIA_BUS_FMT_SRGGB16_1X16, V4L2_PIX_FMT_SRGGB16},
    {16, 1, MEDIA_BUS_FMT_SGRBG16_1X16, V4L2_PIX_FMT_SGRBG16},
    {16, 2, MEDIA_BUS_FMT_SGBRG16_1X16, V4L2_PIX_FMT_SGBRG16},
    {16, 3, MEDIA_BUS_FMT_SBGGR16_1X16, V4L2_PIX_FMT_SBGGR16},
}};

[[nodiscard]] inline BayerFormat bayer_format(int bits, int order) { return bayer_formats.at((bits / 16) * 4 + order); }

[[nodiscard]] inline std::optional<BayerFormat> bayer_with_code(std::uint32_t code) {
  const auto* found = std::ranges::find(bayer_formats, code, &BayerFormat::code);
  return found != bayer_formats.end() ? std::optional(*found) : std::nullopt;
}

[[nodiscard]] inline std::optional<BayerFormat> bayer_with_fourcc(std::uint32_t fourcc) {
  const auto* found = std::ranges::find_if(
      bayer_formats, [&](const BayerFormat& format) { return format.in_words == fourcc || format.packed == fourcc; });
  return found != bayer_formats.end() ? std::optional(*found) : std::nullopt;
}

}  // namespace chorus::test
