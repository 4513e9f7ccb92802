#pragma once

#include "apps/src/view/canvas.hpp"
#include "core/internal/geometry/overlaps.hpp"

namespace chorus {

/// How far cameras differ where they overlap, in CIEDE2000 over all patches. About 1 is the least that can be seen.
struct Seam {
  double median = 0;
  double p90 = 0;
};

/// Measures the finished pictures, with the overlaps scaled to mid grey so that darker ones score no better.
/// Nothing if no two of them overlap.
[[nodiscard]] std::optional<Seam> measure_seam(const Overlaps& overlaps, const Pictures& pictures);

}  // namespace chorus
