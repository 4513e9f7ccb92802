#pragma once

#include <vector>

#include "core/src/base/zones.hpp"

namespace chorus {

/// Hides lights that pass through a small part of the view, such as headlights, from metering.
class GlareFilter {
 public:
  /// Sets each zone that has just lit up to what it would be without. Returns whether there is any.
  /// `scale` takes the zones to a unit that does not depend on the exposure.
  bool apply(CoarseZones& coarse, float scale);

 private:
  struct Memory {
    float level = 0;
    int lit_for = 0;
    bool measured = false;  ///< It was not clipped.
  };

  std::vector<Memory> memories_;
  std::vector<float> changes_;
};

}  // namespace chorus
