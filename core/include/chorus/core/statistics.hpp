#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "chorus/core/values.hpp"

namespace chorus {

struct Zone {
  Rgb mean;           ///< Linear, above black, before any gain; 1 is where the sensor clips.
  float clipped = 0;  ///< The share of the zone's pixels that are at the clipping level.

  friend bool operator==(const Zone&, const Zone&) = default;
};

/// What an ISP measured in one frame, before white balance and before the group's correction.
struct Statistics {
  static constexpr int histogram_bins = 256;

  Size grid;                ///< The zones tile the whole frame.
  std::vector<Zone> zones;  ///< Row by row.
  /// The brightest channel of evenly spread samples, from black to clipping. All zero if the ISP has none.
  std::array<std::uint32_t, histogram_bins> histogram{};

  friend bool operator==(const Statistics&, const Statistics&) = default;
};

}  // namespace chorus
