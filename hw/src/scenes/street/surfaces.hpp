#pragma once

#include "hw/src/scenes/street/layout.hpp"

namespace chorus::street {

struct Surface {
  Rgb albedo;
  float gloss = 0;  ///< 1 for glass and car paint.
};

/// `pixel` is the width of a pixel at that place.
[[nodiscard]] Rgb ground_albedo(const Textures& textures, double x, double y, double pixel);
[[nodiscard]] Surface surface_of(const Textures& textures, const Hit& hit, Vector3 at, double pixel);

}  // namespace chorus::street
