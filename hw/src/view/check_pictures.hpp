#pragma once

#include "hw/internal/shown_pictures.hpp"

namespace chorus {

/// Throws `Error` unless there is an entry for each of the rig's cameras, and each picture is developed and of its
/// camera's size.
void check_pictures(const RigDescription& rig, std::span<const ShownPicture> pictures);

/// Whether a set's settings, which may be null, are another revision of a rig.
[[nodiscard]] bool is_revision_of(const RigDescription& rig, const RigDescription* settings);

}  // namespace chorus
