#pragma once

#include <vector>

#include "core/src/base/zones.hpp"

namespace chorus {

/// What a frame shows of a step of the light.
struct LightStep {
  double ev = 0;              ///< Since the frame before. Zero if there was none.
  double clipped_signal = 1;  ///< The mean signal that the clipped pixels would have, going by frames before the step.
};

/// Tells a step of the light from a change of the scene. In a step, the whole view changes by about one factor.
class LightStepDetector {
 public:
  /// Zones that clip are left out, so the step is exact where metering is not.
  /// `scale` converts the zones to a unit that does not depend on the exposure.
  [[nodiscard]] LightStep observe(const CoarseZones& zones, float scale);

 private:
  struct LastZone {
    float level = 0;          ///< Where the zone clipped, the level that it was expected to have.
    bool measurable = false;  ///< It neither clipped, nor was lost in noise.
  };

  [[nodiscard]] double step_ev(const CoarseZones& zones, float scale);

  std::vector<LastZone> last_zones_;
  float last_scale_ = 0;
  std::vector<float> ratios_;  ///< Kept only to save an allocation.
};

}  // namespace chorus
