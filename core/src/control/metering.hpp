#pragma once

#include "core/src/control/zones.hpp"

namespace chorus {

/// How bright a scene is, in cd/m². It does not depend on the exposure that measured it, unless pixels clipped.
struct Metering {
  double level = 0;      ///< What should come out as the target grey.
  double highlight = 0;  ///< What only the brightest hundredth of the view exceeds.
};

/// `luminance_per_signal` takes a zone's value to cd/m².
[[nodiscard]] Metering meter(const CoarseZones& zones, const Statistics& statistics, double luminance_per_signal);

}  // namespace chorus
