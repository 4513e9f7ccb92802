#pragma once

#include <vector>

namespace chorus {

struct SharpnessSample {
  double position = 0;   ///< From 0 at infinity to 1 at macro.
  double sharpness = 0;  ///< Above zero.
};

/// The position of the best focus, interpolated between the samples, of which there must be some.
[[nodiscard]] double interpolate_peak(std::vector<SharpnessSample> samples);

}  // namespace chorus
