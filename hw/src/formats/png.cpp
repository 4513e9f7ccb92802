#include <algorithm>

#include <png.h>

#include "chorus/core/error.hpp"
#include "hw/internal/codecs.hpp"
#include "hw/src/formats/png_colour.hpp"

namespace chorus {
namespace {

// libpng's error handler must not return. Throwing through the library is safe: `PngSession` frees all.
[[noreturn]] void fail(png_structp /*png*/, png_const_charp message) {
  throw InputError(std::string("is a damaged PNG: ") + message);
}

void note_png_warning(png_structp png, png_const_charp message) {
  constexpr std::size_t most_bytes = 4096;
  if (auto& warnings = *static_cast<std::string*>(png_get_error_ptr(png)); warnings.size() < most_bytes) {
    warnings.append(message).append("\n");
  }
}

struct PngSession {
  explicit PngSession(bool to_write)
      : writes(to_write),
        png((writes ? png_create_write_struct : png_create_read_struct)(PNG_LIBPNG_VER_STRING, &warnings, fail,
                                                                        note_png_warning)),
        info(png_create_info_struct(png)) {}
  ~PngSession() { writes ? png_destroy_write_struct(&png, &info) : png_destroy_read_struct(&png, &info, nullptr); }
  PngSession(const PngSession&) = delete;
  PngSession& operator=(const PngSession&) = delete;

  bool writes;
  std::string warnings;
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

/// libpng merges the chunks on colour by rules that differ from one version to the next, so it hands them over as they
/// are. It skips all that is not needed, such as compressed text.
void choose_png_chunks(png_structp png) {
  constexpr std::size_t largest_chunk = 8 << 20;
  constexpr int most_chunks = 16;
  const auto handle = [&](int how, std::string_view names) {
    png_set_keep_unknown_chunks(png, how, reinterpret_cast<png_const_bytep>(names.data()),
                                static_cast<int>(names.size() / 5));
  };
  using namespace std::string_view_literals;
  png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
  handle(PNG_HANDLE_CHUNK_ALWAYS, "cICP\0sRGB\0gAMA\0cHRM\0eXIf\0"sv);
  handle(PNG_HANDLE_CHUNK_AS_DEFAULT, "iCCP\0"sv);
  png_set_chunk_malloc_max(png, largest_chunk);
  png_set_chunk_cache_max(png, most_chunks);
}

/// Empty if the chunk is absent or damaged.
std::string_view png_chunk(const PngSession& session, const std::string& name) {
  png_unknown_chunkp chunks = nullptr;
  const int count = png_get_unknown_chunks(session.png, session.info, &chunks);
  for (int i = 0; i < count && session.warnings.find(name + ": CRC") == std::string::npos; ++i) {
    if (name == reinterpret_cast<const char*>(chunks[i].name)) {
      return {reinterpret_cast<const char*>(chunks[i].data), chunks[i].size};
    }
  }
  return {};
}

ColourTags png_colour_tags(const PngSession& session) {
  png_charp name = nullptr;
  int compression = 0;
  png_bytep profile = nullptr;
  png_uint_32 length = 0;
  png_get_iCCP(session.png, session.info, &name, &compression, &profile, &length);
  ColourTags tags = colour_tags_of({png_chunk(session, "cICP"),
                                    {reinterpret_cast<const char*>(profile), length},
                                    png_chunk(session, "sRGB"),
                                    png_chunk(session, "gAMA"),
                                    png_chunk(session, "cHRM")});
  for (const std::string chunk : {"cICP", "gAMA", "cHRM", "iCCP"}) {
    if (session.warnings.find(chunk + ": ") != std::string::npos && (chunk != "iCCP" || length == 0)) {
      tags.warning = "has a " + chunk + " chunk that is damaged or does not fit its pixels, and is not honoured";
    }
  }
  return tags;
}

bool has_grey_png_palette(const PngSession& session) {
  png_colorp colours = nullptr;
  int count = 0;
  return png_get_color_type(session.png, session.info) == PNG_COLOR_TYPE_PALETTE &&
         png_get_PLTE(session.png, session.info, &colours, &count) != 0 &&
         std::all_of(colours, colours + count, [](png_color c) { return c.red == c.green && c.red == c.blue; });
}

}  // namespace

PictureHeader decode_png(std::string_view bytes, const SampleTarget& target) {
  PngSession session(false);
  png_structp png = session.png;
  png_set_read_fn(png, &bytes, [](png_structp reader, png_bytep to, std::size_t count) {
    auto& rest = *static_cast<std::string_view*>(png_get_io_ptr(reader));
    if (count > rest.size()) {
      fail(reader, "the file ends early");
    }
    std::copy_n(rest.begin(), count, to);
    rest.remove_prefix(count);
  });
  choose_png_chunks(png);
  png_read_info(png, session.info);
  const bool grey = (png_get_color_type(png, session.info) & PNG_COLOR_MASK_COLOR) == 0;
  PictureHeader header{
      checked_picture_size(png_get_image_width(png, session.info), png_get_image_height(png, session.info)),
      grey ? 1 : 3, png_get_bit_depth(png, session.info) == 16 ? UINT16_MAX : UINT8_MAX,
      grey || has_grey_png_palette(session), png_colour_tags(session)};
  png_set_expand(png);
  png_set_swap(png);
  png_set_strip_alpha(png);
  const int passes = png_set_interlace_handling(png);
  png_read_update_info(png, session.info);
  const SampleRows rows = target(header);
  for (int row = 0; row < passes * header.size.height; ++row) {
    png_read_row(png, rows.row(row % header.size.height), nullptr);
  }
  try {
    png_read_end(png, session.info);
  } catch (const InputError&) {
    // All pixels have passed their checksums. Only an eXIf chunk behind them is still of use.
  }
  if (const std::string_view exif = png_chunk(session, "eXIf"); !exif.empty()) {
    header.orientation = orientation_in_exif(exif);
  }
  return header;
}

std::string encode_png(const Image& picture) {
  std::string bytes;
  PngSession session(true);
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
