#pragma once

#include <algorithm>
#include <optional>

#include "core/internal/base/fast_math.hpp"
#include "core/internal/geometry/overlaps.hpp"

namespace chorus {

/// How one camera's frames are measured and corrected.
struct ZoneLayout {
  ImageFormat frame;
  Size grid;
  std::optional<Size> applied_nodes;  ///< Of the mesh that its ISP takes, if that is fixed.

  [[nodiscard]] bool raw() const { return frame.layout == PixelLayout::bayer; }
  /// How many times as large its zones are as those of a grid that resolves every patch.
  [[nodiscard]] double coarseness() const {
    constexpr double fine_grid = 96 * 72;
    return std::max(1.0, fine_grid / static_cast<double>(grid.area()));
  }
  [[nodiscard]] bool is_coarse() const { return coarseness() > 2; }
};

/// A zone, and how much its red, green, blue and clipped share count.
struct ZoneTap {
  Quad weights;
  std::uint32_t zone;
};

/// The zones that measure a footprint, with weights that sum to 1.
[[nodiscard]] std::vector<ZoneTap> zone_taps(const Footprint& footprint, const ZoneLayout& layout);

}  // namespace chorus
