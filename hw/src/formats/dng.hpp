#pragma once

#include <string_view>

#include "chorus/hw/raw_frames.hpp"
#include "hw/src/formats/orientation.hpp"

namespace chorus {

struct DecodedDng {
  RawFrame frame;  ///< As it is stored, with its gain maps applied.
  Orientation tag;
};

/// Reads a DNG through LibRaw. Throws `InputError`, also in a build without that.
[[nodiscard]] DecodedDng decode_dng(std::string_view bytes);

/// `neutral` is the raw colour of grey. Throws `InputError` for a frame of several exposures.
[[nodiscard]] std::string encode_dng(const RawFrame& frame, Rgb neutral);

}  // namespace chorus
