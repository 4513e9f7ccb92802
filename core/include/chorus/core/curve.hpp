#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "chorus/core/settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Straight lines between points, level beyond the ends.
struct PointCurve {
  std::vector<std::array<double, 2>> points;  ///< The x and y of each, by rising x.

  [[nodiscard]] bool empty() const { return points.empty(); }
  /// The y at `x`. The curve must not be empty.
  [[nodiscard]] double at(double x) const {
    return along(x, [](double value) { return value; });
  }
  /// The same with x on a log scale, as for gain and lux.
  [[nodiscard]] double at_log(double x) const {
    return along(x, [](double value) { return std::log(value); });
  }

  /// Reads a key with rows of x and y, within those ranges. Returns whether it was given and sound.
  bool read(Section& section, const Key& key, Range xs, Range ys);

 private:
  template <typename Scale>
  [[nodiscard]] double along(double x, Scale scale) const {
    const auto above = std::ranges::find_if(points, [&](const auto& point) { return point[0] > x; });
    if (above == points.begin() || above == points.end()) {
      return (above == points.begin() ? points.front() : points.back())[1];
    }
    const auto& [from, start] = *(above - 1);
    return std::lerp(start, (*above)[1], (scale(x) - scale(from)) / (scale((*above)[0]) - scale(from)));
  }
};

}  // namespace chorus
#pragma GCC visibility pop
