#include "group/src/stitch/frame_map.hpp"

#include <cmath>
#include <limits>
#include <map>

#include <Eigen/Cholesky>

namespace chorus {
namespace {

using Monomials = Eigen::Matrix<double, 6, 1>;

Monomials monomials_of(ZonePoint point, ZonePoint centre) {
  const double x = point.x - centre.x;
  const double y = point.y - centre.y;
  return (Monomials() << 1, x, y, x * x, x * y, y * y).finished();
}

}  // namespace

FrameMap::FrameMap(const Overlap& overlap, std::size_t side, std::array<Size, 2> grids) {
  // Far patches crowd into a few zones. One pair of points is kept in each cell of this many to a zone's side.
  constexpr float cells_per_zone = 3;
  std::map<std::pair<int, int>, std::array<ZonePoint, 2>> cells;
  for (const Patch& patch : overlap.patches) {
    for (std::size_t point = 0; point < patch[side].size(); ++point) {
      const ZonePoint from = in_zones_of(grids[side], patch[side][point]);
      cells.try_emplace({static_cast<int>(from.x * cells_per_zone), static_cast<int>(from.y * cells_per_zone)},
                        std::array{from, in_zones_of(grids[1 - side], patch[1 - side][point])});
    }
  }
  for (const auto& cell : cells) {
    pairs_.push_back(cell.second);
  }
}

// A quadratic by least squares, in which the nearest pairs count most.
FrameMap::Local FrameMap::around(ZonePoint centre) const {
  // In squared zones, beyond the nearest pair.
  constexpr float falloff = 2;
  constexpr float reach = 5 * falloff;
  // Where the overlap is too thin to show a slope or a curvature, there is none.
  const Monomials ridge = (Monomials() << 0, 1e-4, 1e-4, 0.01, 0.01, 0.01).finished();
  const auto squared_distance = [&](const std::array<ZonePoint, 2>& pair) {
    return (pair[0].x - centre.x) * (pair[0].x - centre.x) + (pair[0].y - centre.y) * (pair[0].y - centre.y);
  };
  float nearest = std::numeric_limits<float>::max();
  for (const auto& pair : pairs_) {
    nearest = std::min(nearest, squared_distance(pair));
  }
  Eigen::Matrix<double, 6, 6> normal = ridge.asDiagonal();
  Eigen::Matrix<double, 6, 2> targets = Eigen::Matrix<double, 6, 2>::Zero();
  for (const auto& pair : pairs_) {
    if (const float beyond = squared_distance(pair) - nearest; beyond < reach) {
      const Monomials terms = monomials_of(pair[0], centre);
      const Monomials weighted = terms * std::exp(-beyond / falloff);
      normal += weighted * terms.transpose();
      targets += weighted * Eigen::RowVector2d(pair[1].x, pair[1].y);
    }
  }
  const Eigen::Matrix<double, 6, 2> factors = normal.llt().solve(targets);
  Local local{.centre = centre, .distance = std::sqrt(nearest)};
  for (int i = 0; i < factors.rows(); ++i) {
    local.factors[i] = {static_cast<float>(factors(i, 0)), static_cast<float>(factors(i, 1))};
  }
  return local;
}

ZonePoint FrameMap::Local::operator()(ZonePoint point) const {
  const Monomials terms = monomials_of(point, centre);
  ZonePoint mapped;
  for (int i = 0; i < terms.size(); ++i) {
    mapped.x += factors[i].x * static_cast<float>(terms[i]);
    mapped.y += factors[i].y * static_cast<float>(terms[i]);
  }
  return mapped;
}

}  // namespace chorus
