#pragma once

#include "group/src/stitch/evidence.hpp"

namespace chorus {

/// The change of each camera's plain gain that brings the residuals back to what is remembered of them.
/// It follows a camera that changes as a whole, and not what passes through a part of an overlap.
/// `from_scratch` says that the gains so far mean nothing.
[[nodiscard]] std::vector<LogGain> fit_plain_change(std::span<const Link> links,
                                                    std::span<const PatchEvidence> evidence, std::size_t cameras,
                                                    bool from_scratch);

/// While a scene moves, the error of coarse zones moves too. This takes out of a change what that error would explain,
/// which leaves small changes to the patches' memory.
void discount_zone_error(std::span<const Link> links, std::span<const PatchEvidence> evidence,
                         std::span<LogGain> change);

}  // namespace chorus
