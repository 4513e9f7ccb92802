#pragma once

#include <span>
#include <vector>

#include "core/internal/geometry/optics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The `ControlSettings::local_tone_weights` of a camera whose neighbours also see the `shared` points: 0 there, and
/// rising to 1 away from them. Local tone mapping differs from camera to camera, so in an overlap it shows as a seam.
[[nodiscard]] std::vector<float> local_tone_weights_for(std::span<const FramePoint> shared);

}  // namespace chorus
#pragma GCC visibility pop
