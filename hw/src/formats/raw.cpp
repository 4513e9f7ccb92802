#include "hw/src/formats/raw.hpp"

#include <algorithm>
#include <cstring>
#include <span>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/src/geometry/optics_settings.hpp"
#include "core/src/io/files.hpp"
#include "core/src/io/text.hpp"

namespace chorus {
namespace {

using Packing = RawLayout::Packing;

std::size_t mipi_group(int bits) { return bits == 12 ? 2 : 4; }

// `count` bits from a stream that runs from each byte's lowest bit. Reads up to two bytes past them.
unsigned bits_at(const std::uint8_t* stream, std::size_t first, std::size_t count) {
  const std::uint8_t* at = stream + first / 8;
  return static_cast<unsigned>((at[0] | at[1] << 8 | at[2] << 16) >> first % 8) & ((1U << count) - 1);
}

void unpack_row(const RawLayout& layout, const std::uint8_t* packed, std::span<std::uint16_t> codes) {
  const auto bits = static_cast<std::size_t>(layout.format.bits);
  const std::size_t group = mipi_group(layout.format.bits);
  for (std::size_t x = 0; x < codes.size(); ++x) {
    if (layout.packing == Packing::rockchip) {
      codes[x] = static_cast<std::uint16_t>(bits_at(packed, x * bits, bits));
    } else {
      const std::uint8_t* start = packed + x / group * group * bits / 8;
      codes[x] = static_cast<std::uint16_t>(start[x % group] << (bits - 8) |
                                            bits_at(start + group, x % group * (bits - 8), bits - 8));
    }
  }
}

}  // namespace

std::size_t RawLayout::used_row_bytes() const {
  const std::size_t group = packing == Packing::mipi ? mipi_group(format.bits) : 1;
  const std::size_t pixels = (static_cast<std::size_t>(format.size.width) + group - 1) / group * group;
  return packing == Packing::none ? format.row_bytes() : (pixels * static_cast<std::size_t>(format.bits) + 7) / 8;
}

void read_mosaic(Section& section, ImageFormat& format, bool required) {
  if (section.size({"size", "The frame's size in pixels; both even.", required}, format.size, frame_side) &&
      (format.size.width % 2 != 0 || format.size.height % 2 != 0)) {
    section.refuse("size", "must be even both ways, since a Bayer frame is made of two by two pixels");
  }
  section.choice(
      {"bayer", "The colours of the top left two by two pixels.", required}, format.bayer,
      {{"RGGB", BayerOrder::rggb}, {"GRBG", BayerOrder::grbg}, {"GBRG", BayerOrder::gbrg}, {"BGGR", BayerOrder::bggr}});
}

void read_raw_storage(Section& section, RawLayout& layout) {
  section.choice({"packing", "Unpacked pixels of over 8 bits are little-endian 16-bit words, aligned low."},
                 layout.packing, {{"none", Packing::none}, {"mipi", Packing::mipi}, {"rockchip", Packing::rockchip}});
  const int bits = layout.format.bits;
  if (bits == 8 || bits == 16) {
    layout.packing = Packing::none;  // every packing leaves whole bytes as they are
  } else if (layout.packing != Packing::none && bits % 2 != 0) {
    section.refuse("packing", "needs 10, 12 or 14 bits");
  }
  if (section.integer({"stride", "Bytes from one row to the next, if rows are padded."}, layout.stride, {8, 1 << 20}) &&
      layout.row_bytes() < layout.used_row_bytes()) {
    section.refuse("stride", fmt::format("must be at least the {} bytes that a row takes", layout.used_row_bytes()));
  }
}

void check_raw_length(const std::filesystem::path& path, const RawLayout& layout) {
  static_cast<void>(open_input(path));
  const Size size = layout.format.size;
  const std::uintmax_t length = std::filesystem::file_size(path);
  const auto rows = static_cast<std::uintmax_t>(size.height);
  if (length != layout.row_bytes() * rows) {
    const std::string hint = length > 0 && length % rows == 0
                                 ? fmt::format(", which would be {} bytes a row, or {:.4g} bits a pixel", length / rows,
                                               8 * static_cast<double>(length) / static_cast<double>(size.area()))
                                 : "";
    throw InputError(
        fmt::format("{}: has {} bytes{}, but {}×{} at {} bits takes {}; check size, bits, packing and stride",
                    printable(path.string()), length, hint, size.width, size.height, layout.format.bits,
                    layout.row_bytes() * rows));
  }
}

void read_raw(const std::filesystem::path& path, const RawLayout& layout, Image& frame) {
  check_raw_length(path, layout);
  const File file = open_input(path);
  const ImageFormat& format = layout.format;
  std::vector<std::uint8_t> stored(layout.row_bytes() + 2);
  std::vector<std::uint16_t> codes(static_cast<std::size_t>(format.size.width));
  std::size_t too_large = 0;
  for (int y = 0; y < format.size.height; ++y) {
    if (std::fread(stored.data(), layout.row_bytes(), 1, file.get()) != 1) {
      throw InputError(fmt::format("{}: cannot be read to its end", printable(path.string())));
    }
    if (layout.packing == Packing::none) {
      std::memcpy(codes.data(), stored.data(), format.row_bytes());
    } else {
      unpack_row(layout, stored.data(), codes);
    }
    std::memcpy(frame.row(y), codes.data(), format.row_bytes());
    if (format.bits > 8) {
      too_large +=
          static_cast<std::size_t>(std::ranges::count_if(codes, [&](int code) { return code >> format.bits != 0; }));
    }
  }
  // Some sensors put junk in their outermost rows, so a few such pixels mean nothing.
  if (too_large > format.size.area() / 20) {
    throw InputError(fmt::format("{}: has values beyond {} bits; it has more bits, is aligned high, or is big-endian",
                                 printable(path.string()), format.bits));
  }
}

}  // namespace chorus
