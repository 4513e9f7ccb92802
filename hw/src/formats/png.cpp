#include <algorithm>

#include <png.h>

#include "chorus/core/error.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus {
namespace {

// libpng's error handler must not return. Throwing through the library is safe: `PngSession` frees all.
[[noreturn]] void fail(png_structp /*png*/, png_const_charp message) {
  throw InputError(std::string("is a damaged PNG: ") + message);
}

void ignore(png_structp /*png*/, png_const_charp /*message*/) {}

struct PngSession {
  explicit PngSession(bool to_write)
      : writes(to_write),
        png((writes ? png_create_write_struct : png_create_read_struct)(PNG_LIBPNG_VER_STRING, nullptr, fail, ignore)),
        info(png_create_info_struct(png)) {}
  ~PngSession() { writes ? png_destroy_write_struct(&png, &info) : png_destroy_read_struct(&png, &info, nullptr); }
  PngSession(const PngSession&) = delete;
  PngSession& operator=(const PngSession&) = delete;

  bool writes;
  png_structp png;
  png_infop info;
};

/// Some rows of a YUV picture, from an even one on.
Image rgb_band(const Image& picture, int top, int rows) {
  ImageFormat band = picture.format();
  band.size.height = rows;
  std::vector<ImagePlane> planes(picture.planes().begin(), picture.planes().end());
  for (std::size_t plane = 0; plane < planes.size(); ++plane) {
    const auto first_row = static_cast<std::size_t>(plane == 0 ? top : top / 2);
    planes[plane] = {planes[plane].bytes.subspan(first_row * planes[plane].stride), planes[plane].stride};
  }
  Image rgb({PixelLayout::rgb, band.size});
  convert_pixels(Image::wrap(band, std::move(planes)), rgb);
  return rgb;
}

}  // namespace

void decode_png(std::string_view bytes, const PictureTarget& target) {
  const PngSession session(false);
  png_structp png = session.png;
  png_set_read_fn(png, &bytes, [](png_structp reader, png_bytep to, std::size_t count) {
    auto& rest = *static_cast<std::string_view*>(png_get_io_ptr(reader));
    if (count > rest.size()) {
      fail(reader, "the file ends early");
    }
    std::copy_n(rest.begin(), count, to);
    rest.remove_prefix(count);
  });
  png_read_info(png, session.info);
  Image& picture = target({static_cast<int>(png_get_image_width(png, session.info)),
                           static_cast<int>(png_get_image_height(png, session.info))});
  png_set_expand(png);
  png_set_scale_16(png);
  png_set_strip_alpha(png);
  png_set_gray_to_rgb(png);
  const int passes = png_set_interlace_handling(png);
  png_read_update_info(png, session.info);
  for (int row = 0; row < passes * picture.size().height; ++row) {
    png_read_row(png, picture.row(row % picture.size().height), nullptr);
  }
}

std::string encode_png(const Image& picture) {
  std::string bytes;
  const PngSession session(true);
  png_structp png = session.png;
  const auto append = [](png_structp writer, png_bytep from, std::size_t count) {
    static_cast<std::string*>(png_get_io_ptr(writer))->append(from, from + count);
  };
  png_set_write_fn(png, &bytes, append, [](png_structp /*writer*/) {});
  png_set_IHDR(png, session.info, static_cast<png_uint_32>(picture.size().width),
               static_cast<png_uint_32>(picture.size().height), 8, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_set_sRGB(png, session.info, PNG_sRGB_INTENT_PERCEPTUAL);
  // Stronger compression gains little on noisy pictures, and takes five times as long.
  constexpr int run_length_strategy = 3;
  png_set_filter(png, 0, PNG_FILTER_SUB);
  png_set_compression_strategy(png, run_length_strategy);
  png_write_info(png, session.info);
  // YUV is converted a band at a time, since a whole picture in RGB would raise the peak of memory.
  constexpr int band_rows = 64;
  // Chroma is interpolated between rows, so each band is converted with its neighbours' nearest.
  constexpr int margin = 2;
  const int height = picture.size().height;
  const bool yuv = picture.format().is_yuv();
  for (int top = 0; top < height; top += band_rows) {
    const int first = std::max(0, top - margin);
    const Image band = yuv ? rgb_band(picture, first, std::min(height, top + band_rows + margin) - first) : Image();
    for (int y = top; y < std::min(height, top + band_rows); ++y) {
      png_write_row(png, yuv ? band.row(y - first) : picture.row(y));
    }
  }
  png_write_end(png, nullptr);
  return bytes;
}

}  // namespace chorus
