#include "hw/src/gstreamer/frame_conversion.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <array>
#include <span>
#include <vector>

namespace chorus {
namespace {

/// One row of a component, with a value for each pixel: from 0 to 1, or from -0.5 to 0.5 for chroma.
void read_component_row(const GstVideoFrame& frame, int component, int y, std::span<float> values) {
  const GstVideoFormatInfo& format = *frame.info.finfo;
  std::array<gint, GST_VIDEO_MAX_COMPONENTS> offsets{};
  std::array<gint, GST_VIDEO_MAX_COMPONENTS> scales{};
  gst_video_color_range_offsets(frame.info.colorimetry.range, &format, offsets.data(), scales.data());
  const auto offset = static_cast<float>(offsets[component]);
  const float per_code = 1 / static_cast<float>(scales[component]);

  const guint plane = format.plane[component];
  const std::uint8_t* row = static_cast<const std::uint8_t*>(frame.data[plane]) + format.poffset[component] +
                            static_cast<std::ptrdiff_t>(y >> format.h_sub[component]) * frame.info.stride[plane];
  const auto step = static_cast<std::size_t>(format.pixel_stride[component]);
  const guint sharing = format.w_sub[component];
  const guint shift = format.shift[component];
  const bool has_words = format.depth[component] > 8;
  for (std::size_t x = 0; x < values.size(); ++x) {
    const std::uint8_t* sample = row + (x >> sharing) * step;
    const int code = has_words ? (sample[0] | sample[1] << 8) >> shift : sample[0];
    values[x] = (static_cast<float>(code) - offset) * per_code;
  }
}

}  // namespace

bool has_plain_samples(const GstVideoFormatInfo& format) {
  constexpr int odd = GST_VIDEO_FORMAT_FLAG_COMPLEX | GST_VIDEO_FORMAT_FLAG_TILED | GST_VIDEO_FORMAT_FLAG_PALETTE;
  const bool has_bytes = format.bits == 8 && format.depth[0] == 8;
  const bool has_words = (format.flags & GST_VIDEO_FORMAT_FLAG_LE) != 0 && format.depth[0] > 8 && format.n_planes > 1;
  return (format.flags & odd) == 0 && format.n_components >= 3 && format.pixel_stride[0] > 0 &&
         (has_bytes || has_words);
}

Image convert_to_srgb(const GstVideoFrame& frame, const SrgbConverter& converter) {
  Image picture({PixelLayout::rgb, {frame.info.width, frame.info.height}});
  double kr = 0;
  double kb = 0;
  const bool is_yuv = gst_video_color_matrix_get_Kr_Kb(frame.info.colorimetry.matrix, &kr, &kb) != 0 &&
                      GST_VIDEO_INFO_IS_YUV(&frame.info);
  const auto red_per_cr = static_cast<float>(2 * (1 - kr));
  const auto blue_per_cb = static_cast<float>(2 * (1 - kb));
  const auto green_per_cr = static_cast<float>(2 * kr * (1 - kr) / (1 - kr - kb));
  const auto green_per_cb = static_cast<float>(2 * kb * (1 - kb) / (1 - kr - kb));

  const auto width = static_cast<std::size_t>(frame.info.width);
  std::array rows{std::vector<float>(width), std::vector<float>(width), std::vector<float>(width)};
  for (int y = 0; y < frame.info.height; ++y) {
    for (int component = 0; component < 3; ++component) {
      const int rows_sharing = 1 << frame.info.finfo->h_sub[component];
      if (y % rows_sharing == 0) {
        read_component_row(frame, component, y, rows[component]);
      }
    }
    std::uint8_t* out = picture.row(y);
    for (std::size_t x = 0; x < width; ++x, out += 3) {
      if (is_yuv) {
        const float luma = rows[0][x];
        const float cb = rows[1][x];
        const float cr = rows[2][x];
        converter.convert(luma + red_per_cr * cr, luma - green_per_cr * cr - green_per_cb * cb, luma + blue_per_cb * cb,
                          out);
      } else {
        converter.convert(rows[0][x], rows[1][x], rows[2][x], out);
      }
    }
  }
  return picture;
}

}  // namespace chorus

#endif
