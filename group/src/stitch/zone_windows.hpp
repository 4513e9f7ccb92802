#pragma once

#include "group/src/stitch/zone_taps.hpp"

namespace chorus {

/// The zones by which two cameras are compared at a patch.
struct PatchWindows {
  std::array<std::vector<ZoneTap>, 2> taps;
  std::array<FramePoint, 2> centres;
  /// How far the two differ for cameras that agree: a variance, over that of the steps from zone to zone.
  float mismatch = 0;
  int sharers = 1;  ///< The patches that have these same windows, and so say the same.
};

/// For zones that are larger than patches. The zones under a patch would then show each camera another part of the
/// scene. So each window is instead the blend of nearby zones that is most like a blend in the other camera: the two
/// minimise the variance of their difference, in a scene whose points differ as the square root of their distance.
[[nodiscard]] std::vector<PatchWindows> matched_windows(const Overlap& overlap, std::array<Size, 2> grids);

}  // namespace chorus
