#pragma once

#include "hw/src/align/patch_offsets.hpp"

namespace chorus {

/// How many offsets are worth one independent measurement, judged by what the best fit has left of them and by the
/// alignment that it reached.
///
/// Noise averages out over many patches. The errors of lenses and of an uneven ground do not, since neighbouring
/// patches share them. Counted patch by patch, they would bend the whole view to gain a little in the overlaps.
[[nodiscard]] double offsets_per_measurement(std::span<const PatchOffset> offsets, double alignment);

}  // namespace chorus
