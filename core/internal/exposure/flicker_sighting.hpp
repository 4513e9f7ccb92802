#pragma once

#include <cmath>

#pragma GCC visibility push(default)
namespace chorus {

/// What a camera, or a group, has seen of pulsing light.
struct FlickerSighting {
  double hz = 0;         ///< Of the light, so 100 on 50 Hz mains. Zero if none was seen.
  double certainty = 0;  ///< How much more of the bands it explains than any other frequency does, from 0 to 1.
};

/// Whether a shutter time that suits one frequency suits the other.
[[nodiscard]] inline bool is_same_flicker(double hz, double other_hz) {
  constexpr double tolerance = 0.01;
  return std::abs(hz - other_hz) <= tolerance * hz;
}

}  // namespace chorus
#pragma GCC visibility pop
