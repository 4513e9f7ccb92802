#pragma once

#include "chorus/hw/seam_meter.hpp"
#include "core/internal/geometry/overlaps.hpp"
#include "hw/internal/shown_pictures.hpp"

namespace chorus {

/// What `SeamMeter::measure` does, for any overlaps.
[[nodiscard]] std::optional<Seam> measure_seam(const Overlaps& overlaps, std::span<const ShownPicture> pictures);

}  // namespace chorus
