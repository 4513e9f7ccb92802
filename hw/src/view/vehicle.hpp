#pragma once

#include "chorus/core/image.hpp"
#include "core/internal/geometry/surface.hpp"

namespace chorus {

/// Draws a car from above where a ground surface has its vehicle.
void draw_vehicle(const Surface& surface, Image& view);

}  // namespace chorus
