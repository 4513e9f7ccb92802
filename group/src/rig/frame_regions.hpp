#pragma once

#include "group/internal/rig_spec.hpp"

namespace chorus {

/// Whether the rig, a scene or a scheduled change names places in a camera's frames. It looks only at which keys are
/// given, so it can be asked before they are read.
[[nodiscard]] bool names_places_in_frames(const RigSpec& rig, std::size_t camera, const std::string& name);

}  // namespace chorus
