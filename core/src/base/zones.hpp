#pragma once

#include <vector>

#include "chorus/core/statistics.hpp"

namespace chorus {

/// Zones merged into blocks, which is all the detail that exposure and white balance need.
struct CoarseZones {
  Size grid;
  std::vector<Zone> zones;
};

/// Merges neighbours until the grid is no larger than `most`.
[[nodiscard]] CoarseZones coarsen(const Statistics& statistics, Size most);

}  // namespace chorus
