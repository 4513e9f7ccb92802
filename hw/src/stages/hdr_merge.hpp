#pragma once

#include <span>

#include "chorus/core/isp.hpp"

namespace chorus {

/// Merges pairs of rows of an HDR frame into a 16-bit mosaic without a black level. It applies the gains and the
/// mesh, and then compresses the highlights so that `hdr_white` is white.
void merge_exposures(const Image& frame, const IspParameters& parameters, int first_pair, int end_pair, Image& merged);

/// Replaces zones that clip with those of an exposure `ratio` times as short.
void merge_zones(std::span<Zone> zones, std::span<const Zone> shorter, float ratio);

}  // namespace chorus
