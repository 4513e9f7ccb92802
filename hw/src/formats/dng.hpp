#pragma once

#include <string_view>

#include "chorus/hw/raw_frames.hpp"

namespace chorus {

/// Reads a DNG through LibRaw. Throws `InputError`, also in a build without that.
[[nodiscard]] RawFrame decode_dng(std::string_view bytes);

/// `neutral` is the raw colour of grey. Throws `InputError` for a frame of several exposures.
[[nodiscard]] std::string encode_dng(const RawFrame& frame, Rgb neutral);

}  // namespace chorus
