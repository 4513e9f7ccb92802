#pragma once

#include "core/internal/settings/rig_description.hpp"
#include "hw/src/view/remap.hpp"

// Which picture each pixel of a view comes from.
namespace chorus {

/// The size at which a surface is shown.
[[nodiscard]] Size view_size(const Surface& surface);

/// Shows each point of the surface from the camera that has it farthest inside its field of view.
[[nodiscard]] Remap surface_layout(const RigDescription& rig, const Surface& surface);

/// Shows each picture in a cell of a grid that fits within `most`. No picture is enlarged.
[[nodiscard]] Remap tiled_layout(std::span<const Size> pictures, Size most);

[[nodiscard]] std::vector<Size> picture_sizes(const RigDescription& rig);

}  // namespace chorus
