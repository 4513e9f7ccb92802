#pragma once

#include "core/internal/settings/view_spec.hpp"
#include "hw/src/overlay/overlay.hpp"

namespace chorus {

/// Two rails on the ground that continue the vehicle's outline, on the side that `heading` points to, with a rung at
/// each of the view's distances. The nearest stretch is red, and the furthest green.
[[nodiscard]] Overlay draw_guide_lines(const ViewSpec& view, Vector3 heading, const VirtualCamera& camera);

}  // namespace chorus
