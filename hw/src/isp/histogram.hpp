#pragma once

#include "hw/src/isp/raw_constants.hpp"
#include "hw/src/isp/zone_sampling.hpp"

namespace chorus {

using HistogramBins = decltype(Statistics::histogram);

/// How many Bayer quads lie from one sample of the histogram to the next.
[[nodiscard]] Size histogram_spacing(Size frame);

/// Counts the brightest pixel of each sampled quad in two plain rows, among some columns of quads.
void count_quads(const ImageFormat& format, std::array<const std::uint8_t*, 2> rows, const AlignedLevels& levels,
                 IndexRange quads, HistogramBins& bins);

}  // namespace chorus
