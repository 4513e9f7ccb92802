#pragma once

#include "chorus/hw/seam_meter.hpp"
#include "core/internal/geometry/overlaps.hpp"

namespace chorus {

/// What `SeamMeter::measure` does, for any overlaps.
[[nodiscard]] std::optional<Seam> measure_seam(const Overlaps& overlaps, const Pictures& pictures);

}  // namespace chorus
