#include "hw/src/gstreamer/video_formats.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/image_checks.hpp"
#include "hw/src/gstreamer/colour_tags.hpp"
#include "hw/src/gstreamer/frame_conversion.hpp"
#include "hw/src/gstreamer/launch.hpp"

namespace chorus {
namespace {

struct LayoutName {
  PixelLayout layout;
  GstVideoFormat name;
};

// A source that can give several takes the first.
constexpr std::array layout_names{
    LayoutName{PixelLayout::nv12, GST_VIDEO_FORMAT_NV12}, LayoutName{PixelLayout::i420, GST_VIDEO_FORMAT_I420},
    LayoutName{PixelLayout::yuyv, GST_VIDEO_FORMAT_YUY2}, LayoutName{PixelLayout::uyvy, GST_VIDEO_FORMAT_UYVY},
    LayoutName{PixelLayout::rgb, GST_VIDEO_FORMAT_RGB}};

GstVideoFormat video_format_of(PixelLayout layout) {
  const auto* found = std::ranges::find(layout_names, layout, &LayoutName::layout);
  if (found == layout_names.end()) {
    throw Error("a raw frame must be developed before it is a picture");
  }
  return found->name;
}

PixelLayout nearest_layout(const GstVideoFormatInfo& stream) {
  if (const auto* same = std::ranges::find(layout_names, stream.format, &LayoutName::name);
      same != layout_names.end()) {
    return same->layout;
  }
  if ((stream.flags & GST_VIDEO_FORMAT_FLAG_GRAY) != 0) {
    return PixelLayout::nv12;
  }
  const bool shares_columns = (stream.flags & GST_VIDEO_FORMAT_FLAG_YUV) != 0 && stream.w_sub[GST_VIDEO_COMP_U] > 0;
  if (!shares_columns) {
    return PixelLayout::rgb;
  }
  return stream.h_sub[GST_VIDEO_COMP_U] > 0 ? PixelLayout::nv12 : PixelLayout::uyvy;
}

std::string caps_of(GstVideoFormat format, const GstVideoColorimetry& colorimetry) {
  return fmt::format("video/x-raw,format={},colorimetry=(string){}", gst_video_format_to_string(format),
                     take_string(gst_video_colorimetry_to_string(&colorimetry)));
}

/// Caps that keep all the bits of a stream, in a format that `convert_to_srgb` reads.
std::string caps_for_conversion(const GstVideoInfo& stream) {
  const bool is_yuv = GST_VIDEO_INFO_IS_YUV(&stream);
  if (has_plain_samples(*stream.finfo)) {
    return caps_of(stream.finfo->format, stream.colorimetry);
  }
  return is_yuv ? caps_of(GST_VIDEO_FORMAT_Y444_12LE, stream.colorimetry) : "video/x-raw,format=GBR_12LE";
}

}  // namespace

GstVideoInfo video_info_of(const ImageFormat& format) {
  GstVideoInfo info{};
  gst_video_info_set_format(&info, video_format_of(format.layout), format.size.width, format.size.height);
  info.colorimetry = {GST_VIDEO_COLOR_RANGE_0_255, GST_VIDEO_COLOR_MATRIX_RGB, GST_VIDEO_TRANSFER_SRGB,
                      GST_VIDEO_COLOR_PRIMARIES_BT709};
  info.chroma_site = GST_VIDEO_CHROMA_SITE_UNKNOWN;
  if (format.is_yuv()) {
    info.colorimetry.range = format.encoding.limited ? GST_VIDEO_COLOR_RANGE_16_235 : GST_VIDEO_COLOR_RANGE_0_255;
    info.colorimetry.matrix = format.encoding.bt601 ? GST_VIDEO_COLOR_MATRIX_BT601 : GST_VIDEO_COLOR_MATRIX_BT709;
    info.chroma_site = GST_VIDEO_CHROMA_SITE_JPEG;
  }
  return info;
}

std::string native_caps() {
  std::array<const char*, layout_names.size()> names{};
  std::ranges::transform(layout_names, names.begin(),
                         [](const LayoutName& entry) { return gst_video_format_to_string(entry.name); });
  return fmt::format("video/x-raw,format={{{}}}", fmt::join(names, ","));
}

StreamFormat choose_stream_format(const GstVideoInfo& stream, const ColourKeys& keys,
                                  std::vector<std::string>& warnings) {
  GstVideoColorimetry colorimetry = stream.colorimetry;
  if (const SignalColours colours = signal_colours_of(colorimetry, keys, warnings); colours != SignalColours{}) {
    return {{PixelLayout::rgb, {stream.width, stream.height}}, caps_for_conversion(stream), colours};
  }
  const bool is_grey = GST_VIDEO_INFO_IS_GRAY(&stream);
  if (is_grey) {
    // In full range each grey keeps its code, and without chroma any matrix will do.
    colorimetry.range = GST_VIDEO_COLOR_RANGE_0_255;
    colorimetry.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
  }
  const ImageFormat format{.layout = nearest_layout(*stream.finfo),
                           .size = {stream.width, stream.height},
                           .encoding = {.bt601 = colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_BT601,
                                        .limited = is_grey ? keys.limited.value_or(false)
                                                           : colorimetry.range != GST_VIDEO_COLOR_RANGE_0_255}};
  const bool is_usual_matrix = format.encoding.bt601 || colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_BT709;
  if (format.is_yuv() && is_usual_matrix && !broken_rule(format)) {
    return {format, caps_of(video_format_of(format.layout), colorimetry)};
  }
  return {{PixelLayout::rgb, format.size}, "video/x-raw,format=RGB"};
}

}  // namespace chorus

#endif
