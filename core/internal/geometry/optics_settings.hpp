#pragma once

#include "chorus/core/settings.hpp"
#include "core/internal/geometry/optics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The range of a frame's width and height.
inline constexpr Range frame_side{8, 16384};
/// The range of a camera's frames a second.
inline constexpr Range frame_rate{0.1, 1000};

void read_lens(Section& section, Lens& lens);
void read_pose(Section& section, Pose& pose);

}  // namespace chorus
#pragma GCC visibility pop
