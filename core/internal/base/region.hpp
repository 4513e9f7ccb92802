#pragma once

#include <algorithm>
#include <vector>

#include "chorus/core/settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A rectangle in shares of a frame.
struct Region {
  double x = 0;
  double y = 0;
  double width = 1;
  double height = 1;

  /// The share of a grid's cell that lies inside. (u, v) is the cell's centre.
  [[nodiscard]] double share_of(double u, double v, Size grid) const {
    const auto inside = [](double centre, int cells, double from, double length) {
      return std::max(0.0, std::min(centre + 0.5 / cells, from + length) - std::max(centre - 0.5 / cells, from)) *
             cells;
    };
    return inside(u, grid.width, x, width) * inside(v, grid.height, y, height);
  }

  void read(Section& section, const Key& key) {
    // A smaller region holds too few pixels to measure. The slack forgives rounding in sums such as 0.7 + 0.3.
    constexpr double least_side = 0.01;
    constexpr double slack = 1e-4;
    std::vector<double> given;
    if (!section.numbers(key, given, {4, 4}, {0, 1})) {
      return;
    }
    *this = {given[0], given[1], given[2], given[3]};
    if (std::min(width, height) < least_side || std::max(x + width, y + height) > 1 + slack) {
      section.refuse(key.name, "must lie within the frame, and span at least 0.01 each way");
    }
  }

  friend bool operator==(const Region&, const Region&) = default;
};

}  // namespace chorus
#pragma GCC visibility pop
