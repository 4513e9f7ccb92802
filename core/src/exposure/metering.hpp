#pragma once

#include <span>

#include "core/internal/exposure/exposure_goal.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {

/// There is a weight for each zone. `luminance_per_signal` takes a zone's value to cd/m², and `reach` is how many
/// times as much the histogram spans, which is 1 but for HDR frames.
[[nodiscard]] Metering meter(const CoarseZones& zones, std::span<const float> weights, const Statistics& statistics,
                             double luminance_per_signal, double reach);

}  // namespace chorus
