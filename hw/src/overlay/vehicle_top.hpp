#pragma once

#include "core/internal/geometry/surface.hpp"
#include "hw/src/overlay/overlay.hpp"

namespace chorus {

/// A car from above, in the place that a surface's vehicle has in a view of it. Empty if there is no vehicle.
[[nodiscard]] Overlay draw_vehicle_top(const Surface& surface, Size view);

}  // namespace chorus
