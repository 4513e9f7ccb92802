#include "chorus/core/curve.hpp"

#include <fmt/format.h>

namespace chorus {

bool PointCurve::read(Section& section, const Key& key, Range xs, Range ys) {
  std::vector<std::vector<double>> rows;
  if (!section.rows(key, rows, {1, 1025}, {2, 2}, {std::min(xs.low, ys.low), std::max(xs.high, ys.high)})) {
    return false;
  }
  std::vector<std::array<double, 2>> given;
  for (const auto& row : rows) {
    if (row[0] < xs.low || row[0] > xs.high || row[1] < ys.low || row[1] > ys.high ||
        (!given.empty() && row[0] <= given.back()[0])) {
      section.refuse(key.name,
                     fmt::format("must have first numbers that rise, from {} to {}, and second ones from {} to {}",
                                 xs.low, xs.high, ys.low, ys.high));
      return false;
    }
    given.push_back({row[0], row[1]});
  }
  points = std::move(given);
  return true;
}

}  // namespace chorus
