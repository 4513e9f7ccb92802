#pragma once

#include "core/internal/settings/rig_description.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Who sees what: the surface with each camera in its colour, striped where several see it, and black where none does.
[[nodiscard]] Image draw_coverage(const Surface& surface, std::span<const FieldOfView> fields_of_view);

/// Each camera's frame with its patches. A patch has the colour of the other camera that sees it.
[[nodiscard]] Image draw_patches(const RigDescription& rig);

}  // namespace chorus
#pragma GCC visibility pop
