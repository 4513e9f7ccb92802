#pragma once

#include <vector>

#include "core/src/base/zones.hpp"

namespace chorus {

/// Tells a step of the light from a change of the scene. In a step, the whole view changes by about one factor.
class LightStepDetector {
 public:
  /// The step since the last frame in EV, or zero if there was none. Zones that clip are left out, so it is exact where
  /// metering is not. `scale` converts the zones to a unit that does not depend on the exposure.
  [[nodiscard]] double detect(const CoarseZones& zones, float scale);

 private:
  std::vector<float> levels_;  ///< Of the last frame's zones. Zero where a zone clipped, or was lost in noise.
  std::vector<float> ratios_;  ///< Kept only to save an allocation.
};

}  // namespace chorus
