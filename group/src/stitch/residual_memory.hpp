#pragma once

#include "group/src/stitch/evidence.hpp"

namespace chorus {

/// Takes a link's residuals of this set into its patches' memory. `shift` is how the plain gains have changed them
/// since they were measured, and `age` for how long the group has had evidence.
///
/// In a still scene the memory is long, and what passes by leaves hardly a trace. While the scene streams by, it is
/// short between processed cameras: their tone curves differ, so their mismatch changes with what they see.
void remember_residuals(const Link& link, std::span<PatchEvidence> evidence, LogGain shift, Seconds age);

}  // namespace chorus
