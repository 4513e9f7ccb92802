#include "hw/src/formats/mjpeg.hpp"

#include <fmt/core.h>
#include <libyuv/planar_functions.h>

#include "core/internal/colour/yuv.hpp"
#include "hw/src/formats/jpeg_session.hpp"

namespace chorus {
namespace {

/// Rows for one band of a JPEG's blocks. libjpeg frees them with the codec.
std::array<JSAMPARRAY, 3> band_planes(jpeg_decompress_struct& codec) {
  std::array<JSAMPARRAY, 3> planes{};
  for (int plane = 0; plane < codec.num_components; ++plane) {
    const jpeg_component_info& component = codec.comp_info[plane];
    planes.at(plane) = codec.mem->alloc_sarray(reinterpret_cast<j_common_ptr>(&codec), JPOOL_IMAGE,
                                               (component.width_in_blocks + component.h_samp_factor) * DCTSIZE,
                                               component.v_samp_factor * DCTSIZE);
  }
  return planes;
}

void pack_band_row(const jpeg_decompress_struct& codec, const std::array<JSAMPARRAY, 3>& planes, int row,
                   std::uint8_t* out) {
  const auto width = static_cast<int>(codec.image_width);
  const auto row_of = [&](int plane) {
    return planes.at(plane)[row * codec.comp_info[plane].v_samp_factor / codec.max_v_samp_factor];
  };
  const auto is_halved = [&](int plane) { return 2 * codec.comp_info[plane].h_samp_factor == codec.max_h_samp_factor; };
  if (codec.num_components == 3 && codec.comp_info[0].h_samp_factor == codec.max_h_samp_factor && is_halved(1) &&
      is_halved(2)) {
    libyuv::I422ToYUY2(row_of(0), 0, row_of(1), 0, row_of(2), 0, out, 0, width, 1);
    return;
  }
  const auto sample = [&](int plane, int x) -> int {
    return plane < codec.num_components
               ? row_of(plane)[x * codec.comp_info[plane].h_samp_factor / codec.max_h_samp_factor]
               : neutral_chroma;
  };
  for (int x = 0; x < width; ++x) {
    const int chroma = 1 + x % 2;
    *out++ = static_cast<std::uint8_t>(sample(0, x));
    *out++ = static_cast<std::uint8_t>((sample(chroma, x) + sample(chroma, x ^ 1) + 1) / 2);
  }
}

}  // namespace

// libjpeg-turbo supplies the standard's Huffman tables where a frame has none.
void decode_mjpeg(std::span<const std::uint8_t> bytes, Image& frame) {
  JpegSession<jpeg_decompress_struct> session;
  jpeg_decompress_struct& codec = session.codec;
  jpeg_create_decompress(&codec);
  jpeg_mem_src(&codec, bytes.data(), bytes.size());
  jpeg_read_header(&codec, TRUE);
  const Size size{static_cast<int>(codec.image_width), static_cast<int>(codec.image_height)};
  if (size != frame.size()) {
    throw InputError(fmt::format("is a JPEG of {}×{}", size.width, size.height));
  }
  if ((codec.jpeg_color_space != JCS_YCbCr && codec.jpeg_color_space != JCS_GRAYSCALE) ||
      codec.progressive_mode != FALSE) {
    throw InputError("is a JPEG that is progressive, or neither YUV nor grey");
  }
  codec.raw_data_out = TRUE;
  jpeg_start_decompress(&codec);
  std::array<JSAMPARRAY, 3> planes = band_planes(codec);
  const int band_rows = codec.max_v_samp_factor * DCTSIZE;
  for (int top = 0; top < size.height; top += band_rows) {
    jpeg_read_raw_data(&codec, planes.data(), band_rows);
    for (int row = 0; row < std::min(band_rows, size.height - top); ++row) {
      pack_band_row(codec, planes, row, frame.plane_row(0, top + row));
    }
  }
}

}  // namespace chorus
