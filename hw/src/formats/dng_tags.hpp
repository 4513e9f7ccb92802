#pragma once

#include "hw/src/formats/dng_opcodes.hpp"
#include "hw/src/formats/orientation.hpp"

namespace chorus {

/// What a DNG says that LibRaw does not pass on.
struct DngTags {
  Orientation orientation;
  Size active_area;  ///< Zero for a maker's own raw file.
  int active_left = 0;
  int active_top = 0;
  std::vector<DngGainMap> gain_maps;
  std::vector<std::string> warnings;  ///< Name the corrections that are not applied.
};

/// Throws `InputError` if the file lacks data that its tags promise, which LibRaw would make up.
[[nodiscard]] DngTags read_dng_tags(std::string_view bytes);

}  // namespace chorus
