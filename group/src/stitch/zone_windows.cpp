#include "group/src/stitch/zone_windows.hpp"

#include <map>
#include <numeric>
#include <unordered_map>

#include <Eigen/Cholesky>

#include "core/internal/base/grid.hpp"
#include "group/src/stitch/evidence.hpp"
#include "group/src/stitch/frame_map.hpp"

namespace chorus {
namespace {

/// One zone of either camera, as 4×4 points with their places in both frames.
struct ZoneShape {
  std::size_t side = 0;
  std::uint32_t zone = 0;
  float doubt = 0;  ///< A variance of its own, since outside the overlap it may show what the other camera does not.
  std::array<std::array<Quad, 4>, 4> rows{};  ///< For each row of points: x and y in one frame, then in the other.
};

float mean_distance(const ZoneShape& a, const ZoneShape& b) {
  Quad sum{};
  for (const auto& row : a.rows) {
    for (int point = 0; point < 4; ++point) {
      for (const auto& other : b.rows) {
        Quad squares{};
        for (std::size_t axis = 0; axis < other.size(); ++axis) {
          squares += (other[axis] - row[axis][point]) * (other[axis] - row[axis][point]);
        }
        sum += Quad{std::sqrt(squares[0]), std::sqrt(squares[1]), std::sqrt(squares[2]), std::sqrt(squares[3])};
      }
    }
  }
  return (sum[0] + sum[1] + sum[2] + sum[3]) / 256;
}

// The weights w ≥ 0 that minimise wᵀ C w, and sum to 1 on each side. Zones that would be negative are dropped in turn.
Eigen::VectorXd best_blend(const Eigen::MatrixXd& covariance, const Eigen::MatrixX2d& sides) {
  std::vector<Eigen::Index> kept(covariance.rows());
  std::iota(kept.begin(), kept.end(), 0);
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(covariance.rows());
  do {
    const Eigen::MatrixX2d sums = sides(kept, Eigen::all);
    const Eigen::MatrixX2d solved = Eigen::MatrixXd(covariance(kept, kept)).llt().solve(sums);
    const Eigen::Matrix2d gram = sums.transpose() * solved;
    const Eigen::VectorXd blend = solved * gram.llt().solve(Eigen::Vector2d::Ones());
    weights.setZero();
    weights(kept) = blend;
  } while (std::erase_if(kept, [&](Eigen::Index zone) { return weights[zone] < 0; }) > 0);
  return weights;
}

class WindowMaker {
 public:
  WindowMaker(const Overlap& overlap, std::array<Size, 2> grids)
      : grids_(grids), maps_{FrameMap(overlap, 0, grids), FrameMap(overlap, 1, grids)} {}

  [[nodiscard]] PatchWindows around(const std::array<ZonePoint, 2>& centres) {
    const std::vector<std::uint32_t> nearby = shapes_near(centres);
    const auto count = std::ssize(nearby);
    // Variances follow from distances only up to a constant, which cancels. It must make the matrix positive.
    Eigen::MatrixXd distances(count, count);
    for (Eigen::Index i = 0; i < count; ++i) {
      for (Eigen::Index j = 0; j <= i; ++j) {
        distances(i, j) = distances(j, i) = distance(nearby[i], nearby[j]);
      }
    }
    Eigen::MatrixXd covariance = (2 * distances.maxCoeff() - distances.array()).matrix();
    Eigen::MatrixX2d sides = Eigen::MatrixX2d::Zero(count, 2);
    for (Eigen::Index i = 0; i < count; ++i) {
      const ZoneShape& shape = shapes_[nearby[i]];
      sides(i, static_cast<Eigen::Index>(shape.side)) = 1;
      if (shape.side == 1) {
        covariance.row(i) *= -1;
        covariance.col(i) *= -1;
      }
      covariance(i, i) += shape.doubt;
    }
    const Eigen::VectorXd weights = best_blend(covariance, sides);
    PatchWindows windows = windows_of(nearby, weights);
    windows.mismatch = static_cast<float>(weights.dot(covariance * weights));
    return windows;
  }

 private:
  [[nodiscard]] std::vector<std::uint32_t> shapes_near(const std::array<ZonePoint, 2>& centres) {
    // In zones. Wider windows match better, but a passer-by or a clipped lamp spoils more of them.
    constexpr float radius = 2;
    std::vector<std::uint32_t> nearby;
    for (std::size_t side = 0; side < 2; ++side) {
      const auto [x, y] = centres[side];
      const Size grid = grids_[side];
      for (int row = std::max(0, static_cast<int>(y - radius)); row < std::min<float>(grid.height, y + radius); ++row) {
        for (int column = std::max(0, static_cast<int>(x - radius)); column < std::min<float>(grid.width, x + radius);
             ++column) {
          if (std::hypot(column + 0.5 - x, row + 0.5 - y) < radius) {
            nearby.push_back(shape_of(side, column, row));
          }
        }
      }
    }
    return nearby;
  }

  // Its place in `shapes_`, where it is made on first use.
  [[nodiscard]] std::uint32_t shape_of(std::size_t side, int column, int row) {
    constexpr float least_doubt = 0.002F;
    constexpr float doubt_outside = 0.02F;
    const auto zone = static_cast<std::uint32_t>(grids_[side].index(column, row));
    const auto [place, is_new] = places_.try_emplace({side, zone}, static_cast<std::uint32_t>(shapes_.size()));
    if (!is_new) {
      return place->second;
    }
    const ZonePoint corner{static_cast<float>(column), static_cast<float>(row)};
    const FrameMap::Local map = maps_[side].around({corner.x + 0.5F, corner.y + 0.5F});
    ZoneShape& shape =
        shapes_.emplace_back(ZoneShape{side, zone, least_doubt + doubt_outside * map.distance * map.distance});
    for (int y = 0; y < 4; ++y) {
      for (int x = 0; x < 4; ++x) {
        std::array<ZonePoint, 2> point;
        point[side] = {corner.x + cell_position(x, 4), corner.y + cell_position(y, 4)};
        point[1 - side] = map(point[side]);
        const std::array axes{point[0].x, point[0].y, point[1].x, point[1].y};
        for (std::size_t axis = 0; axis < axes.size(); ++axis) {
          shape.rows[y][axis][x] = axes[axis];
        }
      }
    }
    return place->second;
  }

  // Neighbouring windows share most of their zones, so distances are kept.
  [[nodiscard]] float distance(std::uint32_t a, std::uint32_t b) {
    const auto [entry, is_new] = distances_.try_emplace(std::uint64_t{std::min(a, b)} << 32 | std::max(a, b));
    if (is_new) {
      entry->second = mean_distance(shapes_[a], shapes_[b]);
    }
    return entry->second;
  }

  [[nodiscard]] PatchWindows windows_of(std::span<const std::uint32_t> nearby, const Eigen::VectorXd& weights) const {
    PatchWindows windows;
    for (Eigen::Index i = 0; i < weights.size(); ++i) {
      const ZoneShape& shape = shapes_[nearby[i]];
      if (const auto weight = static_cast<float>(weights[i]); weight > 0) {
        const Size grid = grids_[shape.side];
        windows.taps[shape.side].push_back({Quad{} + weight, shape.zone});
        windows.centres[shape.side].u += weight * cell_position(static_cast<int>(shape.zone) % grid.width, grid.width);
        windows.centres[shape.side].v += weight * cell_position(static_cast<int>(shape.zone) / grid.width, grid.height);
      }
    }
    return windows;
  }

  std::array<Size, 2> grids_;
  std::array<FrameMap, 2> maps_;
  std::vector<ZoneShape> shapes_;
  std::map<std::pair<std::size_t, std::uint32_t>, std::uint32_t> places_;  ///< By side and zone.
  std::unordered_map<std::uint64_t, float> distances_;
};

}  // namespace

std::vector<PatchWindows> matched_windows(const Overlap& overlap, std::array<Size, 2> grids) {
  // Patches that are closer than this in both frames, in zones, get the same windows.
  constexpr float least_spacing = 0.6F;
  WindowMaker maker(overlap, grids);
  std::vector<std::array<ZonePoint, 2>> sites;
  std::vector<PatchWindows> at_sites;
  std::vector<std::size_t> site_of_patch;
  for (const Patch& patch : overlap.patches) {
    const std::array centres{in_zones_of(grids[0], centre_of(patch[0])), in_zones_of(grids[1], centre_of(patch[1]))};
    const auto site = std::ranges::find_if(sites, [&](const std::array<ZonePoint, 2>& other) {
      return std::ranges::equal(centres, other, [&](ZonePoint a, ZonePoint b) {
        return std::max(std::abs(a.x - b.x), std::abs(a.y - b.y)) < least_spacing;
      });
    });
    site_of_patch.push_back(static_cast<std::size_t>(site - sites.begin()));
    if (site == sites.end()) {
      sites.push_back(centres);
      at_sites.push_back(maker.around(centres));
    } else {
      ++at_sites[site_of_patch.back()].sharers;
    }
  }
  std::vector<PatchWindows> windows(site_of_patch.size());
  std::ranges::transform(site_of_patch, windows.begin(), [&](std::size_t site) { return at_sites[site]; });
  return windows;
}

}  // namespace chorus
