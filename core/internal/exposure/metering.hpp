#pragma once

#include <numbers>
#include <span>

#include "core/internal/base/zones.hpp"
#include "core/internal/colour/colour.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// How bright a scene is, in cd/m². It does not depend on the exposure that measured it, unless pixels clipped.
struct Metering {
  double level = 0;      ///< What should come out as the target grey.
  double highlight = 0;  ///< What only the brightest hundredth of the view exceeds.
  double shadows = 0;    ///< The level of the darker half.
  double clipped = 0;    ///< The weighted share of pixels that clip.

  [[nodiscard]] double lux() const { return level * std::numbers::pi / mid_grey; }
};

/// How much each part of a frame counts. Empty if all count alike.
struct ZoneWeights {
  Size grid;
  std::vector<float> values;  ///< Row by row; some are above zero.

  /// For each zone of another grid.
  [[nodiscard]] std::vector<float> spread_over(Size zones) const;
};

/// There is a weight for each zone. `luminance_per_signal` takes a zone's value to cd/m², and `reach` is how many
/// times as much the histogram spans, which is 1 but for HDR frames.
[[nodiscard]] Metering meter(const CoarseZones& zones, std::span<const float> weights, const Statistics& statistics,
                             double luminance_per_signal, double reach);

}  // namespace chorus
#pragma GCC visibility pop
