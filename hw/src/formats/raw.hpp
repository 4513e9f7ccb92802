#pragma once

#include <filesystem>

#include "chorus/core/image.hpp"
#include "chorus/core/settings.hpp"

namespace chorus {

/// How the pixels of a headerless raw file are stored.
struct RawLayout {
  enum class Packing { none, mipi, rockchip };

  ImageFormat format{PixelLayout::bayer, {}, 0};
  Packing packing = Packing::none;
  int stride = 0;  ///< 0 if rows are not padded.

  [[nodiscard]] std::size_t used_row_bytes() const;
  [[nodiscard]] std::size_t row_bytes() const {
    return stride > 0 ? static_cast<std::size_t>(stride) : used_row_bytes();
  }
};

/// Reads `size` and `bayer`, which every raw source has.
void read_mosaic(Section& section, ImageFormat& format, bool required);
/// Reads `packing` and `stride`, once the format is known.
void read_raw_storage(Section& section, RawLayout& layout);

/// Throws `InputError` unless the file has the length of one frame.
void check_raw_length(const std::filesystem::path& path, const RawLayout& layout);
/// `frame` has the layout's format. Throws `InputError`.
void read_raw(const std::filesystem::path& path, const RawLayout& layout, Image& frame);

}  // namespace chorus
