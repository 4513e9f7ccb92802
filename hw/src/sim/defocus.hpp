#pragma once

#include <vector>

#include "chorus/core/values.hpp"

namespace chorus {

/// Spreads each point over a square with a hard edge, as a lens out of focus does over its aperture.
void defocus(std::vector<Rgb>& picture, Size size, double radius);

}  // namespace chorus
