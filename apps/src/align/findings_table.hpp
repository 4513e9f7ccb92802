#pragma once

#include "core/internal/settings/rig_description.hpp"
#include "hw/internal/alignment.hpp"

namespace chorus {

/// Each camera's place, change and remaining error, and then the remarks. `evidence` names what the poses rest on.
[[nodiscard]] std::string pose_findings_text(const RigDescription& rig, std::span<const PoseFinding> findings,
                                             const std::string& evidence);

}  // namespace chorus
