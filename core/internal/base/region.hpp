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

  /// How much of the cell of a grid that has its centre at (u, v) lies inside.
  [[nodiscard]] double share_of(double u, double v, Size grid) const {
    const auto inside = [](double centre, int cells, double from, double length) {
      return std::max(0.0, std::min(centre + 0.5 / cells, from + length) - std::max(centre - 0.5 / cells, from)) *
             cells;
    };
    return inside(u, grid.width, x, width) * inside(v, grid.height, y, height);
  }

  void read(Section& section, const Key& key) {
    std::vector<double> given;
    if (!section.numbers(key, given, {4, 4}, {0, 1})) {
      return;
    }
    *this = {given[0], given[1], given[2], given[3]};
    if (std::min(width, height) < 0.01 || std::max(x + width, y + height) > 1.0001) {
      section.refuse(key.name, "must lie within the frame, and span at least 0.01 each way");
    }
  }

  friend bool operator==(const Region&, const Region&) = default;
};

}  // namespace chorus
#pragma GCC visibility pop
