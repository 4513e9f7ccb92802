#include "hw/internal/raw.hpp"

#include <cstring>

#include <fmt/format.h>

#include "core/internal/colour/yuv.hpp"
#include "core/internal/geometry/optics_settings.hpp"

namespace chorus {
namespace {

using Packing = RawLayout::Packing;
using Samples = RawLayout::Samples;

/// The pixels whose low bits together fill whole bytes.
constexpr std::size_t mipi_group(int bits) { return bits == 12 ? 2 : 4; }

// MIPI stores the high byte of each pixel in a group, and then the low bits of all of them.
template <std::size_t bits>
void unpack_mipi(const std::uint8_t* stored, std::span<std::uint16_t> codes) {
  constexpr std::size_t group = mipi_group(bits);
  constexpr std::size_t low_bits = bits - 8;
  constexpr std::uint32_t low_mask = (1U << low_bits) - 1;
  for (std::size_t x = 0; x < codes.size(); x += group, stored += group * bits / 8) {
    std::uint32_t low = 0;
    std::memcpy(&low, stored + group, group * low_bits / 8);
    for (std::size_t i = 0; i < group && x + i < codes.size(); ++i) {
      codes[x + i] = static_cast<std::uint16_t>((stored[i] << low_bits) | ((low >> (i * low_bits)) & low_mask));
    }
  }
}

// Rockchip's packing is one stream of bits, the lowest first.
void unpack_stream(const std::uint8_t* stored, int bits, std::span<std::uint16_t> codes) {
  std::uint32_t held = 0;
  int count = 0;
  for (std::uint16_t& code : codes) {
    for (; count < bits; count += 8) {
      held |= std::uint32_t{*stored++} << count;
    }
    code = static_cast<std::uint16_t>(held & ((1U << bits) - 1));
    held >>= bits;
    count -= bits;
  }
}

void convert_yuv_row(const RawLayout& layout, const std::uint8_t* stored, int y, std::uint8_t* out) {
  const YuvDecoder decode = decoder_for(layout.encoding);
  const Size size = layout.format.size;
  const bool planar = layout.samples == Samples::nv12;
  const std::size_t step = planar ? 1 : 2;
  const std::uint8_t* row = stored + layout.row_bytes() * y;
  const std::uint8_t* lumas = row + (layout.samples == Samples::uyvy ? 1 : 0);
  const std::uint8_t* chromas =
      planar ? stored + layout.row_bytes() * (size.height + y / 2) : row + (layout.samples == Samples::yuyv ? 1 : 0);
  for (int x = 0; x < size.width; ++x) {
    out = std::ranges::copy(decode(lumas[step * x], chromas[step * (x & ~1)], chromas[step * (x | 1)]), out).out;
  }
}

}  // namespace

std::size_t RawLayout::used_row_bytes() const {
  const auto width = static_cast<std::size_t>(format.size.width);
  if (samples != Samples::bayer) {
    return samples == Samples::nv12 ? width : 2 * width;
  }
  const std::size_t group = packing == Packing::mipi ? mipi_group(format.bits) : 1;
  const std::size_t pixels = (width + group - 1) / group * group;
  return packing == Packing::none ? format.row_bytes() : (pixels * static_cast<std::size_t>(format.bits) + 7) / 8;
}

void read_mosaic(Section& section, ImageFormat& format, bool required) {
  if (section.size({"size", "The frame's size in pixels; both even.", required}, format.size, frame_side) &&
      (format.size.width % 2 != 0 || format.size.height % 2 != 0)) {
    section.refuse("size", "must be even both ways, since a Bayer frame is made of two by two pixels");
  }
  section.choice({"bayer", "The colours of the top left two by two pixels.", required}, format.bayer,
                 {{"RGGB", BayerOrder::rggb},
                  {"GRBG", BayerOrder::grbg},
                  {"GBRG", BayerOrder::gbrg},
                  {"BGGR", BayerOrder::bggr},
                  {"mono", BayerOrder::mono}});
}

void read_yuv_encoding(Section& section, YuvEncoding& encoding) {
  section.choice({"yuv_matrix", "Of YUV frames."}, encoding.bt601, {{"bt601", true}, {"bt709", false}});
  section.choice({"yuv_range", "The same."}, encoding.limited, {{"limited", true}, {"full", false}});
}

void read_raw_layout(Section& section, RawLayout& layout, bool required) {
  section.choice(
      {"format", "What a file without a header holds. By default as its extension says, or else Bayer."},
      layout.samples,
      {{"bayer", Samples::bayer}, {"nv12", Samples::nv12}, {"yuyv", Samples::yuyv}, {"uyvy", Samples::uyvy}});
  const bool bayer = layout.samples == Samples::bayer;
  read_mosaic(section, layout.format, required && bayer);
  if (required && !bayer && !section.has("size")) {
    section.refuse("size", "is required");
  }
  section.integer({"bits", "Bits per pixel.", required && bayer}, layout.format.bits, {8, 16});
  section.choice({"packing", "Unpacked pixels of over 8 bits are 16-bit words."}, layout.packing,
                 {{"none", Packing::none}, {"mipi", Packing::mipi}, {"rockchip", Packing::rockchip}});
  section.choice({"align", "Where a pixel lies in its word."}, layout.aligned_high, {{"low", false}, {"high", true}});
  section.choice({"endian", "The order of a word's bytes."}, layout.big_endian, {{"little", false}, {"big", true}});
  read_yuv_encoding(section, layout.encoding);
  const int bits = layout.format.bits;
  if (!bayer) {
    layout.format = {PixelLayout::rgb, layout.format.size};
  } else if (bits == 8 || bits == 16) {
    layout.packing = Packing::none;  // every packing leaves whole bytes as they are
  } else if (layout.packing != Packing::none && bits % 2 != 0) {
    section.refuse("packing", "needs 10, 12 or 14 bits");
  }
  if (section.integer({"stride", "Bytes from one row to the next, if rows are padded."}, layout.stride, {8, 1 << 20}) &&
      layout.row_bytes() < layout.used_row_bytes()) {
    section.refuse("stride", fmt::format("must be at least the {} bytes that a row takes", layout.used_row_bytes()));
  }
}

void unpack_row(const RawLayout& layout, const std::uint8_t* stored, std::span<std::uint16_t> codes) {
  const int bits = layout.format.bits;
  if (bits == 8 || layout.packing == Packing::rockchip) {
    return unpack_stream(stored, bits, codes);
  }
  if (layout.packing == Packing::mipi) {
    return (bits == 10 ? unpack_mipi<10> : bits == 12 ? unpack_mipi<12> : unpack_mipi<14>)(stored, codes);
  }
  std::memcpy(codes.data(), stored, codes.size_bytes());
  if (layout.big_endian || layout.aligned_high) {
    const int shift = layout.aligned_high ? 16 - bits : 0;
    for (std::uint16_t& code : codes) {
      code = static_cast<std::uint16_t>((layout.big_endian ? __builtin_bswap16(code) : code) >> shift);
    }
  }
}

void unpack(const RawLayout& layout, const std::uint8_t* stored, Image& frame, int exposure) {
  const Size size = layout.format.size;
  for (int y = 0; y < size.height; ++y) {
    std::uint8_t* out = frame.plane_row(exposure, y);
    if (layout.samples != Samples::bayer) {
      convert_yuv_row(layout, stored, y, out);
    } else if (layout.format.bits == 8) {
      std::copy_n(stored + layout.row_bytes() * y, size.width, out);
    } else {
      unpack_row(layout, stored + layout.row_bytes() * y,
                 {reinterpret_cast<std::uint16_t*>(out), static_cast<std::size_t>(size.width)});
    }
  }
}

}  // namespace chorus
