#include "hw/internal/raw.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/format.h>

#include "core/internal/base/raw_rows.hpp"
#include "core/internal/geometry/optics_settings.hpp"

namespace chorus {
namespace {

using Packing = RawLayout::Packing;

void copy_yuv_planes(const RawLayout& layout, const std::uint8_t* stored, Image& frame) {
  const ImageFormat& format = layout.format;
  for (int plane = 0; plane < format.plane_count(); ++plane) {
    const std::size_t stride = layout.row_bytes() / (format.layout == PixelLayout::i420 && plane > 0 ? 2 : 1);
    for (int y = 0; y < format.plane_rows(plane); ++y, stored += stride) {
      const bool other_plane = layout.cr_first && format.layout == PixelLayout::i420 && plane > 0;
      std::uint8_t* row = frame.plane_row(other_plane ? 3 - plane : plane, y);
      const std::size_t length = format.plane_row_bytes(plane);
      std::copy_n(stored, length, row);
      if (layout.cr_first && format.layout == PixelLayout::nv12 && plane > 0) {
        for (std::size_t x = 0; x < length; x += 2) {
          std::swap(row[x], row[x + 1]);
        }
      }
    }
  }
}

/// A layout, and whether Cr comes first.
using FileFormat = std::pair<PixelLayout, bool>;

const std::initializer_list<std::pair<std::string_view, FileFormat>> file_formats{
    {"bayer", {PixelLayout::bayer, false}}, {"nv12", {PixelLayout::nv12, false}}, {"yuyv", {PixelLayout::yuyv, false}},
    {"uyvy", {PixelLayout::uyvy, false}},   {"i420", {PixelLayout::i420, false}}, {"nv21", {PixelLayout::nv12, true}},
    {"yv12", {PixelLayout::i420, true}}};

void read_word_keys(Section& section, RawLayout& layout) {
  section.choice({"packing", "Unpacked pixels of over 8 bits are 16-bit words."}, layout.packing,
                 {{"none", Packing::none}, {"mipi", Packing::mipi}, {"rockchip", Packing::rockchip}});
  section.choice({"align", "Where a pixel lies in its word."}, layout.aligned_high, {{"low", false}, {"high", true}});
  section.choice({"endian", "The order of a word's bytes."}, layout.big_endian, {{"little", false}, {"big", true}});
}

void read_stride(Section& section, RawLayout& layout) {
  if (!section.integer({"stride", "Bytes from one row to the next, if rows are padded."}, layout.stride,
                       {8, 1 << 20})) {
    return;
  }
  if (layout.row_bytes() < layout.used_row_bytes()) {
    section.refuse("stride", fmt::format("must be at least the {} bytes that a row takes", layout.used_row_bytes()));
  } else if (layout.format.layout == PixelLayout::i420 && layout.stride % 2 != 0) {
    section.refuse("stride", "must be even, since the chroma rows of I420 have half of it");
  }
}

}  // namespace

std::size_t RawLayout::bytes() const {
  const std::size_t first_plane = row_bytes() * static_cast<std::size_t>(format.size.height);
  return format.is_yuv() && format.plane_count() > 1 ? first_plane * 3 / 2 : first_plane;
}

bool RawLayout::verbatim() const {
  const bool plain_words = packing == Packing::none && !aligned_high && !big_endian;
  return row_bytes() == format.row_bytes() && !cr_first && (format.bits == 8 || plain_words);
}

RawStorage RawLayout::storage() const {
  if (format.is_yuv() || format.bits <= 8 || format.bits == 16) {
    return RawStorage::plain;
  }
  if (packing == Packing::none) {
    return aligned_high ? RawStorage::high : RawStorage::plain;
  }
  return packing == Packing::mipi ? RawStorage::mipi : RawStorage::rockchip;
}

std::size_t RawLayout::used_row_bytes() const {
  return format.is_yuv() ? format.row_bytes() : stored_row_bytes(storage(), format.bits, format.size.width);
}

void read_mosaic(Section& section, ImageFormat& format, bool required) {
  if (section.size({"size", "The frame's size in pixels; both even.", required}, format.size, frame_side) &&
      (format.size.width % 2 != 0 || format.size.height % 2 != 0)) {
    section.refuse("size", "must be even both ways, since Bayer and YUV frames are made of two by two pixels");
  }
  section.choice({"bayer", "The colours of the top left two by two pixels.", required}, format.bayer,
                 {{"RGGB", BayerOrder::rggb},
                  {"GRBG", BayerOrder::grbg},
                  {"GBRG", BayerOrder::gbrg},
                  {"BGGR", BayerOrder::bggr},
                  {"mono", BayerOrder::mono}});
}

void read_pixel_layout(Section& section, std::string_view meaning, PixelLayout& layout) {
  section.choice({"format", meaning}, layout,
                 {{"bayer", PixelLayout::bayer},
                  {"nv12", PixelLayout::nv12},
                  {"yuyv", PixelLayout::yuyv},
                  {"uyvy", PixelLayout::uyvy},
                  {"i420", PixelLayout::i420}});
}

void read_yuv_encoding(Section& section, YuvEncoding& encoding) {
  section.choice({"yuv_matrix", "Of YUV frames."}, encoding.bt601, {{"bt601", true}, {"bt709", false}});
  section.choice({"yuv_range", "Of YUV frames. Limited luma runs from 16 to 235."}, encoding.limited,
                 {{"limited", true}, {"full", false}});
}

RawLayout raw_layout_named(std::string_view name) {
  RawLayout layout;
  for (const auto& [word, format] : file_formats) {
    if (word == name) {
      std::tie(layout.format.layout, layout.cr_first) = format;
    }
  }
  return layout;
}

void read_raw_layout(Section& section, RawLayout& layout, bool required) {
  ImageFormat& format = layout.format;
  FileFormat named{format.layout, layout.cr_first};
  section.choice({"format", "What a file without a header holds. By default as its extension says, or else Bayer."},
                 named, file_formats);
  std::tie(format.layout, layout.cr_first) = named;
  const bool bayer = format.layout == PixelLayout::bayer;
  read_mosaic(section, format, required && bayer);
  if (required && !bayer && !section.has("size")) {
    section.refuse("size", "is required");
  }
  section.integer({"bits", "Bits per pixel.", required && bayer}, format.bits, {8, 16});
  read_word_keys(section, layout);
  YuvEncoding encoding = usual_camera_encoding;
  read_yuv_encoding(section, encoding);
  if (!bayer) {
    format = {.layout = format.layout, .size = format.size, .encoding = encoding};
  } else if (format.bits == 8 || format.bits == 16) {
    layout.packing = Packing::none;  // every packing leaves whole bytes as they are
  } else if (layout.packing != Packing::none && format.bits % 2 != 0) {
    section.refuse("packing", "needs 10, 12 or 14 bits");
  }
  read_stride(section, layout);
}

void unpack_row(const RawLayout& layout, const std::uint8_t* stored, std::span<std::uint16_t> codes) {
  const int bits = layout.format.bits;
  if (bits == 8) {
    std::copy_n(stored, codes.size(), codes.begin());
  } else if (!layout.big_endian || layout.packing != Packing::none) {
    unpack_codes(layout.storage(), bits, stored, codes);
  } else {
    const int shift = layout.aligned_high ? 16 - bits : 0;
    for (std::uint16_t& code : codes) {
      code = static_cast<std::uint16_t>((stored[0] << 8 | stored[1]) >> shift);
      stored += 2;
    }
  }
}

void unpack(const RawLayout& layout, const std::uint8_t* stored, Image& frame, int exposure) {
  if (layout.format.is_yuv()) {
    return copy_yuv_planes(layout, stored, frame);
  }
  const Size size = layout.format.size;
  for (int y = 0; y < size.height; ++y) {
    std::uint8_t* out = frame.plane_row(exposure, y);
    if (layout.format.bits == 8) {
      std::copy_n(stored + layout.row_bytes() * y, size.width, out);
    } else {
      unpack_row(layout, stored + layout.row_bytes() * y,
                 {reinterpret_cast<std::uint16_t*>(out), static_cast<std::size_t>(size.width)});
    }
  }
}

}  // namespace chorus
