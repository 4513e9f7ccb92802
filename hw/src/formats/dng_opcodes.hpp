#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "chorus/core/image.hpp"

// The corrections that a DNG leaves to its reader.
namespace chorus {

/// A grid of gains against lens shading. Phones write four, one for each pixel of the two by two.
struct DngGainMap {
  struct Axis {
    std::int64_t begin = 0;  ///< The pixels that it applies to are these, from the active area's corner.
    std::int64_t end = 0;
    std::int64_t pitch = 1;
    std::size_t points = 0;
    double spacing = 0;  ///< Of the points, as a share of the active area's side.
    double origin = 0;   ///< Likewise.
  };

  Axis vertical;
  Axis horizontal;
  std::vector<float> gains;  ///< Row by row.
};

struct DngOpcodes {
  std::vector<DngGainMap> gain_maps;
  std::vector<std::string> others;  ///< Their names, each once.
};

/// Reads the value of an OpcodeList tag. Throws `InputError`.
[[nodiscard]] DngOpcodes parse_dng_opcodes(std::string_view list);

/// How a frame relates to what its DNG calls the active area, and its levels as codes.
struct DngFrameGeometry {
  Size active_area;
  int left = 0;  ///< Of the frame, within that area.
  int top = 0;
  std::array<float, 4> black{};  ///< Of the frame's top left two by two pixels, in reading order.
  float white = 0;
};

/// Multiplies what lies above black. As DNG prescribes, the result clips at white. What had clipped stays white.
void apply_gain_map(const DngGainMap& map, const DngFrameGeometry& geometry, Image& frame);

}  // namespace chorus
