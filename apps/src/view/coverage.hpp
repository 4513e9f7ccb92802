#pragma once

#include "group/internal/rig_spec.hpp"

namespace chorus {

/// Who sees what: the surface with each camera in its colour, striped where several see it, and black where none does.
[[nodiscard]] Image draw_coverage(const Surface& surface, std::span<const FieldOfView> fields_of_view);

/// Each camera's frame, with the patches that it shares in the colour of the camera that it shares them with.
[[nodiscard]] Image draw_patches(const RigSpec& rig);

}  // namespace chorus
