#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "chorus/core/settings.hpp"
#include "hw/internal/raw.hpp"

namespace chorus {

/// Adds a warning for each of `keys` that a camera's `source` table gives. `reason` follows the camera's name.
inline void warn_of_unused(const Section& source, std::initializer_list<const char*> keys, const std::string& reason,
                           std::vector<std::string>& warnings) {
  for (const char* key : keys) {
    if (source.has(key)) {
      warnings.push_back(reason + ", so source." + key + " does nothing");
    }
  }
}

/// Warns of the keys on how a raw pixel lies in its bytes that make no difference in a layout.
inline void warn_of_unused_word_keys(const Section& source, const RawLayout& layout,
                                     std::vector<std::string>& warnings) {
  if (layout.format.bits == 8) {
    warn_of_unused(source, {"packing", "align", "endian"}, "has pixels of one byte", warnings);
  } else if (layout.format.bits == 16) {
    warn_of_unused(source, {"packing", "align"}, "has pixels that fill their words", warnings);
  } else if (layout.packing != RawLayout::Packing::none) {
    warn_of_unused(source, {"align", "endian"}, "has packed pixels", warnings);
  }
}

}  // namespace chorus
