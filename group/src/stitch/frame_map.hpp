#pragma once

#include "core/internal/geometry/overlaps.hpp"

namespace chorus {

/// A place in a frame, counted in zones from its top left corner.
struct ZonePoint {
  float x = 0;
  float y = 0;
};

[[nodiscard]] inline ZonePoint in_zones_of(Size grid, FramePoint point) {
  return {point.u * static_cast<float>(grid.width), point.v * static_cast<float>(grid.height)};
}

/// Where the points of one camera's frame lie in another's. It is fitted to their overlap, and holds a little beyond.
class FrameMap {
 public:
  /// From one side of the overlap to the other. `grids` are those of both sides.
  FrameMap(const Overlap& overlap, std::size_t side, std::array<Size, 2> grids);

  /// The map around one place.
  struct Local {
    ZonePoint centre;
    std::array<ZonePoint, 6> factors;  ///< Of 1, x, y, x², xy and y².
    float distance = 0;                ///< From the centre to the overlap, in zones.

    [[nodiscard]] ZonePoint operator()(ZonePoint point) const;
  };
  [[nodiscard]] Local around(ZonePoint centre) const;

 private:
  std::vector<std::array<ZonePoint, 2>> pairs_;  ///< Evenly spread over the first frame.
};

}  // namespace chorus
