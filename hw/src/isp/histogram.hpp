#pragma once

#include "hw/src/isp/raw_constants.hpp"
#include "hw/src/isp/zone_sampling.hpp"

namespace chorus {

using HistogramBins = decltype(Statistics::histogram);

/// How many Bayer quads lie from one sample of the histogram to the next.
[[nodiscard]] Size histogram_spacing(Size frame);

/// Counts the brightest pixel of each sampled quad in the rows `y` and `y + 1`, among some columns of quads.
void count_quads(const Image& frame, int exposure, const AlignedLevels& levels, int y, IndexRange quads,
                 HistogramBins& bins);

}  // namespace chorus
