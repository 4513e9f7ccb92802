#include "hw/src/v4l2/pixel_formats.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include <fmt/core.h>
#include <linux/media-bus-format.h>
#include <linux/videodev2.h>

#include "core/internal/base/text.hpp"
#include "hw/src/formats/mjpeg.hpp"

namespace chorus {
namespace {

constexpr PixelFormat bayer(std::uint32_t fourcc, BayerOrder order, int bits, std::uint32_t code,
                            std::string_view name) {
  return {fourcc, {{PixelLayout::bayer, {}, bits, order}}, code, name};
}

constexpr PixelFormat packed(std::uint32_t fourcc, BayerOrder order, int bits, std::uint32_t code) {
  return {fourcc, {{PixelLayout::bayer, {}, bits, order}, RawLayout::Packing::mipi}, code};
}

constexpr PixelFormat yuv(std::uint32_t fourcc, PixelLayout layout, std::uint32_t code, std::string_view name) {
  return {fourcc, {.format = {layout}}, code, name};
}

constexpr PixelFormat jpeg(std::uint32_t fourcc) {
  return {fourcc, {.format = mjpeg_format({})}, MEDIA_BUS_FMT_JPEG_1X8, "JPEG_1X8", true};
}

/// The embedded data of Raspberry Pi's sensor drivers. Only that kernel's headers name it.
constexpr std::uint32_t sensor_data_code = 0x7002;

}  // namespace

std::span<const PixelFormat> pixel_formats() {
  static constexpr std::array all{
      bayer(V4L2_PIX_FMT_SRGGB8, BayerOrder::rggb, 8, MEDIA_BUS_FMT_SRGGB8_1X8, "SRGGB8_1X8"),
      bayer(V4L2_PIX_FMT_SGRBG8, BayerOrder::grbg, 8, MEDIA_BUS_FMT_SGRBG8_1X8, "SGRBG8_1X8"),
      bayer(V4L2_PIX_FMT_SGBRG8, BayerOrder::gbrg, 8, MEDIA_BUS_FMT_SGBRG8_1X8, "SGBRG8_1X8"),
      bayer(V4L2_PIX_FMT_SBGGR8, BayerOrder::bggr, 8, MEDIA_BUS_FMT_SBGGR8_1X8, "SBGGR8_1X8"),
      bayer(V4L2_PIX_FMT_SRGGB10, BayerOrder::rggb, 10, MEDIA_BUS_FMT_SRGGB10_1X10, "SRGGB10_1X10"),
      bayer(V4L2_PIX_FMT_SGRBG10, BayerOrder::grbg, 10, MEDIA_BUS_FMT_SGRBG10_1X10, "SGRBG10_1X10"),
      bayer(V4L2_PIX_FMT_SGBRG10, BayerOrder::gbrg, 10, MEDIA_BUS_FMT_SGBRG10_1X10, "SGBRG10_1X10"),
      bayer(V4L2_PIX_FMT_SBGGR10, BayerOrder::bggr, 10, MEDIA_BUS_FMT_SBGGR10_1X10, "SBGGR10_1X10"),
      bayer(V4L2_PIX_FMT_SRGGB12, BayerOrder::rggb, 12, MEDIA_BUS_FMT_SRGGB12_1X12, "SRGGB12_1X12"),
      bayer(V4L2_PIX_FMT_SGRBG12, BayerOrder::grbg, 12, MEDIA_BUS_FMT_SGRBG12_1X12, "SGRBG12_1X12"),
      bayer(V4L2_PIX_FMT_SGBRG12, BayerOrder::gbrg, 12, MEDIA_BUS_FMT_SGBRG12_1X12, "SGBRG12_1X12"),
      bayer(V4L2_PIX_FMT_SBGGR12, BayerOrder::bggr, 12, MEDIA_BUS_FMT_SBGGR12_1X12, "SBGGR12_1X12"),
      bayer(V4L2_PIX_FMT_SRGGB14, BayerOrder::rggb, 14, MEDIA_BUS_FMT_SRGGB14_1X14, "SRGGB14_1X14"),
      bayer(V4L2_PIX_FMT_SGRBG14, BayerOrder::grbg, 14, MEDIA_BUS_FMT_SGRBG14_1X14, "SGRBG14_1X14"),
      bayer(V4L2_PIX_FMT_SGBRG14, BayerOrder::gbrg, 14, MEDIA_BUS_FMT_SGBRG14_1X14, "SGBRG14_1X14"),
      bayer(V4L2_PIX_FMT_SBGGR14, BayerOrder::bggr, 14, MEDIA_BUS_FMT_SBGGR14_1X14, "SBGGR14_1X14"),
      bayer(V4L2_PIX_FMT_SRGGB16, BayerOrder::rggb, 16, MEDIA_BUS_FMT_SRGGB16_1X16, "SRGGB16_1X16"),
      bayer(V4L2_PIX_FMT_SGRBG16, BayerOrder::grbg, 16, MEDIA_BUS_FMT_SGRBG16_1X16, "SGRBG16_1X16"),
      bayer(V4L2_PIX_FMT_SGBRG16, BayerOrder::gbrg, 16, MEDIA_BUS_FMT_SGBRG16_1X16, "SGBRG16_1X16"),
      bayer(V4L2_PIX_FMT_SBGGR16, BayerOrder::bggr, 16, MEDIA_BUS_FMT_SBGGR16_1X16, "SBGGR16_1X16"),
      packed(V4L2_PIX_FMT_SRGGB10P, BayerOrder::rggb, 10, MEDIA_BUS_FMT_SRGGB10_1X10),
      packed(V4L2_PIX_FMT_SGRBG10P, BayerOrder::grbg, 10, MEDIA_BUS_FMT_SGRBG10_1X10),
      packed(V4L2_PIX_FMT_SGBRG10P, BayerOrder::gbrg, 10, MEDIA_BUS_FMT_SGBRG10_1X10),
      packed(V4L2_PIX_FMT_SBGGR10P, BayerOrder::bggr, 10, MEDIA_BUS_FMT_SBGGR10_1X10),
      packed(V4L2_PIX_FMT_SRGGB12P, BayerOrder::rggb, 12, MEDIA_BUS_FMT_SRGGB12_1X12),
      packed(V4L2_PIX_FMT_SGRBG12P, BayerOrder::grbg, 12, MEDIA_BUS_FMT_SGRBG12_1X12),
      packed(V4L2_PIX_FMT_SGBRG12P, BayerOrder::gbrg, 12, MEDIA_BUS_FMT_SGBRG12_1X12),
      packed(V4L2_PIX_FMT_SBGGR12P, BayerOrder::bggr, 12, MEDIA_BUS_FMT_SBGGR12_1X12),
      packed(V4L2_PIX_FMT_SRGGB14P, BayerOrder::rggb, 14, MEDIA_BUS_FMT_SRGGB14_1X14),
      packed(V4L2_PIX_FMT_SGRBG14P, BayerOrder::grbg, 14, MEDIA_BUS_FMT_SGRBG14_1X14),
      packed(V4L2_PIX_FMT_SGBRG14P, BayerOrder::gbrg, 14, MEDIA_BUS_FMT_SGBRG14_1X14),
      packed(V4L2_PIX_FMT_SBGGR14P, BayerOrder::bggr, 14, MEDIA_BUS_FMT_SBGGR14_1X14),
      bayer(V4L2_PIX_FMT_GREY, BayerOrder::mono, 8, MEDIA_BUS_FMT_Y8_1X8, "Y8_1X8"),
      bayer(V4L2_PIX_FMT_Y10, BayerOrder::mono, 10, MEDIA_BUS_FMT_Y10_1X10, "Y10_1X10"),
      bayer(V4L2_PIX_FMT_Y12, BayerOrder::mono, 12, MEDIA_BUS_FMT_Y12_1X12, "Y12_1X12"),
      packed(V4L2_PIX_FMT_Y10P, BayerOrder::mono, 10, MEDIA_BUS_FMT_Y10_1X10),
      yuv(V4L2_PIX_FMT_YUYV, PixelLayout::yuyv, MEDIA_BUS_FMT_YUYV8_1X16, "YUYV8_1X16"),
      yuv(V4L2_PIX_FMT_UYVY, PixelLayout::uyvy, MEDIA_BUS_FMT_UYVY8_1X16, "UYVY8_1X16"),
      yuv(V4L2_PIX_FMT_YUYV, PixelLayout::yuyv, MEDIA_BUS_FMT_YUYV8_2X8, "YUYV8_2X8"),
      yuv(V4L2_PIX_FMT_UYVY, PixelLayout::uyvy, MEDIA_BUS_FMT_UYVY8_2X8, "UYVY8_2X8"),
      yuv(V4L2_PIX_FMT_NV12, PixelLayout::nv12, MEDIA_BUS_FMT_YUYV8_2X8, {}),
      yuv(V4L2_PIX_FMT_NV12M, PixelLayout::nv12, MEDIA_BUS_FMT_YUYV8_2X8, {}),
      yuv(V4L2_PIX_FMT_YUV420, PixelLayout::i420, MEDIA_BUS_FMT_YUYV8_2X8, {}),
      yuv(V4L2_PIX_FMT_YUV420M, PixelLayout::i420, MEDIA_BUS_FMT_YUYV8_2X8, {}),
      jpeg(V4L2_PIX_FMT_MJPEG),
      jpeg(V4L2_PIX_FMT_JPEG)};
  return all;
}

const PixelFormat* find_pixel_format(std::uint32_t fourcc) {
  const auto all = pixel_formats();
  const auto found = std::ranges::find(all, fourcc, &PixelFormat::fourcc);
  return found != all.end() ? &*found : nullptr;
}

const PixelFormat* with_bayer_order(const PixelFormat& format, BayerOrder order) {
  ImageFormat wanted = format.layout.format;
  wanted.bayer = order;
  const auto all = pixel_formats();
  const auto found = std::ranges::find_if(all, [&](const PixelFormat& each) {
    return each.layout.format == wanted && each.layout.packing == format.layout.packing;
  });
  return found != all.end() ? &*found : nullptr;
}

std::uint32_t bus_code_named(std::string_view name) {
  const std::string lower = lower_case(name);
  if (lower.starts_with("0x")) {
    std::uint32_t code = 0;
    const char* end = lower.data() + lower.size();
    return std::from_chars(lower.data() + 2, end, code, 16).ptr == end ? code : 0;
  }
  const auto all = pixel_formats();
  const auto found = std::ranges::find(all, lower, [](const PixelFormat& each) { return lower_case(each.bus_name); });
  return lower == "sensor_data" ? sensor_data_code : found != all.end() ? found->bus_code : 0;
}

std::string bus_code_text(std::uint32_t code) {
  const auto all = pixel_formats();
  const auto found = std::ranges::find(all, code, &PixelFormat::bus_code);
  return code == sensor_data_code ? "SENSOR_DATA"
         : found != all.end()     ? std::string(found->bus_name)
                                  : fmt::format("{:#x}", code);
}

std::string fourcc_text(std::uint32_t fourcc) {
  std::string text;
  for (int shift = 0; shift < 32; shift += 8) {
    text += static_cast<char>(fourcc >> shift & 0x7F);
  }
  return text.erase(text.find_last_not_of(' ') + 1);
}

}  // namespace chorus
