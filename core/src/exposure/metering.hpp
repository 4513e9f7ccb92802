#pragma once

#include <span>

#include "core/internal/exposure/exposure_goal.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {

/// There is a weight for each zone.
/// `luminance_per_signal` converts a zone's value to cd/m². `hdr_range` is how many times as much light the histogram
/// spans as the zones do: 1 without HDR.
[[nodiscard]] Metering meter(const CoarseZones& zones, std::span<const float> weights, const Statistics& statistics,
                             double luminance_per_signal, double hdr_range);

}  // namespace chorus
