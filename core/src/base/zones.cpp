#include "core/src/base/zones.hpp"

#include <algorithm>

namespace chorus {
namespace {

int divide_rounding_up(int dividend, int divisor) { return (dividend + divisor - 1) / divisor; }

// A block at the right or bottom edge may be cut short.
Zone mean_of_block(const Statistics& statistics, int left, int top, Size block) {
  const int columns = std::min(block.width, statistics.grid.width - left);
  const int rows = std::min(block.height, statistics.grid.height - top);
  Zone sum;
  for (int y = top; y < top + rows; ++y) {
    const Zone* row = &statistics.zones[statistics.grid.index(left, y)];
    for (int x = 0; x < columns; ++x) {
      sum.mean += row[x].mean;
      sum.clipped += row[x].clipped;
    }
  }
  const float share = 1 / static_cast<float>(rows * columns);
  return {sum.mean * share, sum.clipped * share};
}

}  // namespace

CoarseZones coarsen(const Statistics& statistics, Size most) {
  const Size fine = statistics.grid;
  const Size block{divide_rounding_up(fine.width, most.width), divide_rounding_up(fine.height, most.height)};
  CoarseZones coarse{{divide_rounding_up(fine.width, block.width), divide_rounding_up(fine.height, block.height)}, {}};
  coarse.zones.reserve(coarse.grid.area());
  for (int top = 0; top < fine.height; top += block.height) {
    for (int left = 0; left < fine.width; left += block.width) {
      coarse.zones.push_back(mean_of_block(statistics, left, top, block));
    }
  }
  return coarse;
}

}  // namespace chorus
