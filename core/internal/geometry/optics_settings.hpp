#pragma once

#include "chorus/core/settings.hpp"
#include "core/internal/geometry/optics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The range of a frame's width and height.
inline constexpr Range frame_side{8, 16384};
/// The range of a camera's frames a second.
inline constexpr Range frame_rate{0.1, 1000};

/// `LensFiles` has filled in the table, or has found `file_mistake`. A size that is not given stays zero.
void read_lens(Section& section, Lens& lens, const std::string& file_mistake);
void read_pose(Section& section, Pose& pose);

/// The size for a source that has none of its own. A lens without one has its principal point in the middle.
[[nodiscard]] Size likely_frame_size(const Lens& lens);

}  // namespace chorus
#pragma GCC visibility pop
