#include <algorithm>
#include <memory>

#include <fmt/core.h>
#include <stb_image.h>

#include "core/internal/base/bytes.hpp"
#include "hw/src/formats/stored_picture.hpp"

// stb makes up whatever a BMP lacks, be it rows or colours of its palette. So all that it will read is checked first.
namespace chorus {
namespace {

constexpr std::size_t bmp_file_header_bytes = 14;
constexpr std::size_t bmp_palette_entry_bytes = 4;

struct BmpLayout {
  Size size;
  std::size_t bits = 0;
  std::size_t stride = 0;
  std::string_view palette;
  std::string_view pixels;
};

BmpLayout bmp_layout_of(std::string_view bytes) {
  constexpr std::uint32_t plain = 0;
  constexpr std::uint32_t bit_fields = 3;
  const std::size_t pixels_at = number_at<std::uint32_t>(bytes, 10);
  const std::size_t info_bytes = number_at<std::uint32_t>(bytes, 14);
  const auto compression = number_at<std::uint32_t>(bytes, 30);
  // stb reads the masks of a header of 56 bytes from the wrong place.
  const bool masks_readable = compression == bit_fields && info_bytes != 56;
  if (info_bytes < 40 || (compression != plain && !masks_readable)) {
    throw InputError("is a BMP that is compressed or has a rare header; only plain Windows bitmaps are read");
  }
  // A negative height means that the top row comes first.
  BmpLayout layout{checked_picture_size(number_at<std::int32_t>(bytes, 18),
                                        std::abs(std::int64_t{number_at<std::int32_t>(bytes, 22)})),
                   number_at<std::uint16_t>(bytes, 28)};
  constexpr std::array<std::size_t, 6> depths{1, 4, 8, 16, 24, 32};
  const std::size_t palette_at = bmp_file_header_bytes + info_bytes;
  if (std::ranges::count(depths, layout.bits) == 0 || pixels_at < palette_at) {
    throw InputError("is a BMP with a damaged header");
  }
  const std::size_t row_bits = layout.bits * layout.size.width;
  layout.stride = (row_bits + 31) / 32 * 4;
  const std::size_t needed = pixels_at + layout.stride * (layout.size.height - 1) + (row_bits + 7) / 8;
  if (bytes.size() < needed) {
    throw InputError(
        fmt::format("is a BMP that is cut short: it has {} bytes where its header asks for {}", bytes.size(), needed));
  }
  layout.palette = bytes.substr(palette_at, layout.bits <= 8 ? pixels_at - palette_at : 0);
  layout.pixels = bytes.substr(pixels_at);
  return layout;
}

void check_bmp_indices(const BmpLayout& layout) {
  const std::size_t colours = layout.palette.size() / bmp_palette_entry_bytes;
  if (layout.bits > 8 || colours >> layout.bits != 0) {
    return;
  }
  for (int y = 0; y < layout.size.height; ++y) {
    for (std::size_t bit = 0; bit < layout.bits * layout.size.width; bit += layout.bits) {
      const std::size_t byte = static_cast<std::uint8_t>(layout.pixels[layout.stride * y + bit / 8]);
      if ((byte << bit % 8 & 0xFFU) >> (8 - layout.bits) >= colours) {
        throw InputError("is a damaged BMP: it uses a colour that its palette lacks");
      }
    }
  }
}

bool is_grey_bmp_palette(std::string_view palette) {
  for (std::size_t at = 0; at + bmp_palette_entry_bytes <= palette.size(); at += bmp_palette_entry_bytes) {
    if (palette[at] != palette[at + 1] || palette[at] != palette[at + 2]) {
      return false;
    }
  }
  return !palette.empty();
}

}  // namespace

bool is_bmp(std::string_view bytes) {
  constexpr std::array<std::uint32_t, 7> info_sizes{12, 40, 52, 56, 64, 108, 124};
  return bytes.starts_with("BM") && bytes.size() >= bmp_file_header_bytes + 4 &&
         std::ranges::count(info_sizes, number_at<std::uint32_t>(bytes, bmp_file_header_bytes)) > 0;
}

PictureHeader decode_bmp(std::string_view bytes, const SampleTarget& target) {
  const BmpLayout layout = bmp_layout_of(bytes);
  check_bmp_indices(layout);
  PictureHeader header{.size = layout.size, .grey = is_grey_bmp_palette(layout.palette)};
  const SampleRows rows = target(header);
  Size size;
  const std::unique_ptr<stbi_uc, decltype(&stbi_image_free)> pixels(
      stbi_load_from_memory(reinterpret_cast<const stbi_uc*>(bytes.data()), static_cast<int>(bytes.size()), &size.width,
                            &size.height, nullptr, header.channels),
      stbi_image_free);
  if (!pixels || size != header.size) {
    throw InputError(fmt::format("is a BMP that cannot be read: {}", pixels ? "bad size" : stbi_failure_reason()));
  }
  for (int y = 0; y < size.height; ++y) {
    std::copy_n(pixels.get() + header.row_bytes() * y, header.row_bytes(), rows.row(y));
  }
  return header;
}

}  // namespace chorus
