#pragma once

#include "chorus/hw/view.hpp"

namespace chorus {

/// Throws `Error` unless there is an entry for each of the rig's cameras, and each picture is developed and of its
/// camera's size.
void check_pictures(const RigDescription& rig, const Pictures& pictures);

}  // namespace chorus
