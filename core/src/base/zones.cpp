#include "core/src/base/zones.hpp"

namespace chorus {

CoarseZones coarsen(const Statistics& statistics, Size most) {
  const Size fine = statistics.grid;
  const Size block{(fine.width + most.width - 1) / most.width, (fine.height + most.height - 1) / most.height};
  CoarseZones coarse{{(fine.width + block.width - 1) / block.width, (fine.height + block.height - 1) / block.height},
                     {}};
  coarse.zones.reserve(coarse.grid.area());
  for (int top = 0; top < fine.height; top += block.height) {
    const int rows = std::min(block.height, fine.height - top);
    for (int left = 0; left < fine.width; left += block.width) {
      const int columns = std::min(block.width, fine.width - left);
      Zone sum;
      for (int y = top; y < top + rows; ++y) {
        const Zone* row = &statistics.zones[fine.index(left, y)];
        for (int x = 0; x < columns; ++x) {
          sum.mean += row[x].mean;
          sum.clipped += row[x].clipped;
        }
      }
      const float share = 1 / static_cast<float>(rows * columns);
      coarse.zones.push_back({sum.mean * share, sum.clipped * share});
    }
  }
  return coarse;
}

}  // namespace chorus
