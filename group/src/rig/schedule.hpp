#pragma once

#include "group/internal/rig_spec.hpp"

namespace chorus {

/// Takes the `[[change]]` tables out of a rig's file and changes. Throws `InputError`.
[[nodiscard]] std::shared_ptr<const std::vector<ScheduledChange>> take_schedule(RigOrigin& origin);

/// Tries each scheduled change in turn, so that none fails in the middle of a run. Throws `InputError`.
void check_schedule(const Rig& rig);

/// Defines `[[change]]` for the reference.
void describe_schedule(Section& file);

}  // namespace chorus
