#pragma once

#include "chorus/group/engine.hpp"
#include "group/internal/rig_spec.hpp"
#include "sync/internal/plan.hpp"

namespace chorus {

/// For each camera, the hold with which every set is rendered from its own statistics, whatever the cameras' phases.
/// All are zero if the rig does not ask for that, or a camera has no meter.
[[nodiscard]] std::vector<Hold> wanted_holds(const RigSpec& rig);

/// What a plan has made of those. `first_camera` is the rig's place in it.
[[nodiscard]] GroupFlow flow_of(const RigSpec& rig, const Plan& plan, std::size_t first_camera);

}  // namespace chorus
