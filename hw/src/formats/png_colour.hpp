#pragma once

#include "hw/src/formats/stored_picture.hpp"

namespace chorus {

/// The data of the chunks that say what a PNG's samples mean. Each is empty if its chunk is absent.
struct PngColourChunks {
  std::string_view cicp;
  std::string_view icc_profile;
  std::string_view srgb;
  std::string_view gamma;
  std::string_view chromaticities;
};

/// Follows the first of these that can be understood: cICP; iCCP; sRGB; gAMA with cHRM.
[[nodiscard]] ColourTags colour_tags_of(const PngColourChunks& chunks);

}  // namespace chorus
