#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "hw/internal/raw.hpp"

namespace chorus {

/// A V4L2 pixel format that Chorus reads.
struct PixelFormat {
  std::uint32_t fourcc = 0;
  RawLayout layout;            ///< Without size and stride.
  std::uint32_t bus_code = 0;  ///< The media bus code that sensors usually use for it.
  std::string_view bus_name;
  bool compressed = false;  ///< Each frame is a JPEG, and `layout` is what it is decoded to.
};

[[nodiscard]] std::span<const PixelFormat> pixel_formats();

/// Null if Chorus does not read it.
[[nodiscard]] const PixelFormat* find_pixel_format(std::uint32_t fourcc);

/// The same format with another Bayer order. Null if there is none.
[[nodiscard]] const PixelFormat* with_bayer_order(const PixelFormat& format, BayerOrder order);

/// By name, in any letter case, or by a number such as "0x300f". Zero if it is neither.
[[nodiscard]] std::uint32_t bus_code_named(std::string_view name);
[[nodiscard]] std::string bus_code_text(std::uint32_t code);

/// Without trailing spaces.
[[nodiscard]] std::string fourcc_text(std::uint32_t fourcc);

}  // namespace chorus
