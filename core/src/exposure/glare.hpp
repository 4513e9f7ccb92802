#pragma once

#include <vector>

#include "core/src/base/frame_timing.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {

/// Hides lights that pass through a small part of the view, such as headlights, from metering.
class GlareFilter {
 public:
  /// Puts each zone that has just lit up back to its usual level, and returns whether there was any.
  /// `scale` converts the zones to a unit that does not depend on the exposure.
  bool apply(CoarseZones& zones, float scale, Seconds elapsed);

 private:
  /// What a zone looks like without passing lights.
  struct Background {
    float level = 0;
    bool reliable = false;  ///< The zone was not clipped when `level` was measured.
    Seconds lit_for{};      ///< How long a light has been hidden in it.
  };

  /// The factor by which the whole view has changed, or nothing if the scene itself is changing.
  [[nodiscard]] std::optional<float> common_change(const CoarseZones& zones, float scale);

  std::vector<Background> backgrounds_;
  FrameDecimator decimator_;
  std::vector<float> changes_;  ///< Kept only to save an allocation.
};

}  // namespace chorus
