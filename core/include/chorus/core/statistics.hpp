#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct Zone {
  Rgb mean;           ///< Linear, above black, before any gain; 1 is where the sensor clips.
  float clipped = 0;  ///< The share of the zone's pixels that are at the clipping level.

  friend bool operator==(const Zone&, const Zone&) = default;
};

/// Contrast in one zone: mean squared differences of green, in the units of `Zone::mean`.
struct FocusZone {
  float low_horizontal = 0;  ///< The low band sees through noise and strong blur.
  float low_vertical = 0;
  float high_horizontal = 0;  ///< The high band peaks sharply.
  float high_vertical = 0;
  float luma = 0;
  float highlights = 0;  ///< The share of pixels near clipping.

  friend bool operator==(const FocusZone&, const FocusZone&) = default;
};

/// What an ISP measured in one frame, before white balance and before the group's correction.
struct Statistics {
  static constexpr int histogram_bins = 256;

  Size grid;                ///< The zones tile the whole frame.
  std::vector<Zone> zones;  ///< Row by row.
  /// The brightest channel of evenly spread samples, from black to clipping. All zero if the ISP has none.
  /// In an HDR frame it is that of the shortest exposure, while zones are on the scale of the longest.
  std::array<std::uint32_t, histogram_bins> histogram{};
  Size focus_grid;               ///< Empty if the camera has no focus motor.
  std::vector<FocusZone> focus;  ///< Row by row.

  friend bool operator==(const Statistics&, const Statistics&) = default;
};

}  // namespace chorus
#pragma GCC visibility pop
