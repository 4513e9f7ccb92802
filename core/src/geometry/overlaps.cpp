#include "core/internal/geometry/overlaps.hpp"

#include <map>
#include <numeric>

#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

constexpr int patch_points = patch_side * patch_side;

/// The share of a side at which one point of one cell lies.
float point_position(int cell, int cells, int point) {
  return cell_position(cell * patch_side + point, cells * patch_side);
}

/// The points of one cell of the surface. Empty if the vehicle covers any.
std::vector<ScenePoint> points_of(const Surface& surface, Size grid, int x, int y) {
  std::vector<ScenePoint> points;
  for (int i = 0; i < patch_points; ++i) {
    const auto point =
        surface.at(point_position(x, grid.width, i % patch_side), point_position(y, grid.height, i / patch_side));
    if (!point) {
      return {};
    }
    points.push_back(*point);
  }
  return points;
}

/// Empty unless the camera sees all the points.
Footprint footprint_of(const FieldOfView& field_of_view, std::span<const ScenePoint> points) {
  Footprint footprint;
  for (const ScenePoint& point : points) {
    const std::optional<FramePoint> found = field_of_view.find(point);
    if (!found) {
      return {};
    }
    footprint.push_back(*found);
  }
  return footprint;
}

// The cameras that see one patch are paired in a ring. That ties them together as all pairs would, at a linear cost.
std::vector<std::array<std::size_t, 2>> pairs_among(std::size_t count) {
  std::vector<std::array<std::size_t, 2>> pairs;
  for (std::size_t i = 1; i < count; ++i) {
    pairs.push_back({i - 1, i});
  }
  if (count > 2) {
    pairs.push_back({0, count - 1});
  }
  return pairs;
}

Overlaps overlaps_on_grid(const Surface& surface, std::span<const FieldOfView> fields_of_view, Size grid) {
  std::map<std::array<std::size_t, 2>, std::vector<Patch>> patches;
  for (int cell = 0; cell < grid.width * grid.height; ++cell) {
    const std::vector<ScenePoint> points = points_of(surface, grid, cell % grid.width, cell / grid.width);
    std::vector<std::pair<std::size_t, Footprint>> seen;
    for (std::size_t camera = 0; camera < fields_of_view.size(); ++camera) {
      if (Footprint footprint = footprint_of(fields_of_view[camera], points); !footprint.empty()) {
        seen.emplace_back(camera, std::move(footprint));
      }
    }
    for (const auto& [a, b] : pairs_among(seen.size())) {
      patches[{seen[a].first, seen[b].first}].push_back({seen[a].second, seen[b].second});
    }
  }
  Overlaps overlaps;
  for (auto& [cameras, shared] : patches) {
    overlaps.push_back({cameras, std::move(shared)});
  }
  return overlaps;
}

std::size_t median_patches_per_camera(const Overlaps& overlaps, std::size_t cameras) {
  std::vector<std::size_t> counts(cameras);
  for (const Overlap& overlap : overlaps) {
    counts[overlap.cameras[0]] += overlap.patches.size();
    counts[overlap.cameras[1]] += overlap.patches.size();
  }
  std::ranges::sort(counts);
  return counts[cameras / 2];
}

}  // namespace

Overlaps find_overlaps(const Surface& surface, std::span<const FieldOfView> fields_of_view) {
  // Around a car, that makes patches of about 30 cm: large enough to average out parallax.
  constexpr double cells_per_camera = 400;
  // Fewer cameras still have a whole surface to cover.
  constexpr std::size_t fewest_cameras_counted = 4;
  // With fewer patches, a few that hold an obstacle would sway the match.
  constexpr std::size_t enough_per_camera = 24;
  // Bounds the time that loading a rig takes.
  constexpr double most_cells = 60'000;
  // Narrow overlaps hold few whole patches, so the patches' sides are halved until there are enough.
  const std::size_t cameras = fields_of_view.size();
  for (double cells = cells_per_camera * static_cast<double>(std::max(fewest_cameras_counted, cameras));; cells *= 4) {
    Overlaps overlaps = overlaps_on_grid(surface, fields_of_view, surface.grid(cells));
    if (median_patches_per_camera(overlaps, cameras) >= enough_per_camera || cells * 4 > most_cells) {
      return overlaps;
    }
  }
}

std::vector<std::optional<ScenePoint>> shown_points(const Surface& surface, const FieldOfView& field_of_view,
                                                    Size grid) {
  std::vector<std::optional<ScenePoint>> points(grid.area());
  if (!field_of_view.optics) {
    return points;
  }
  const Optics& optics = *field_of_view.optics;
  const Pose pose = optics.pose.with_position();
  for (int i = 0; i < grid.width * grid.height; ++i) {
    const auto ray =
        optics.lens.unproject({cell_position(i % grid.width, grid.width), cell_position(i / grid.width, grid.height)});
    const auto point = ray ? surface.met_by(pose.position, transform(pose.rotation, *ray)) : std::nullopt;
    points[i] = point && field_of_view.find(*point) ? point : std::nullopt;
  }
  return points;
}

std::vector<Patch> cut_into_patches(std::array<std::size_t, 2> cameras, std::span<const FieldOfView> fields_of_view,
                                    Size grid, const OverlapLayout& layout) {
  std::vector<Patch> patches;
  for (int cell = 0; cell < grid.width * grid.height; ++cell) {
    Patch patch;
    bool whole = true;
    for (std::size_t side = 0; side < 2; ++side) {
      for (int i = 0; i < patch_points; ++i) {
        patch[side].push_back(layout(side, point_position(cell % grid.width, grid.width, i % patch_side),
                                     point_position(cell / grid.width, grid.height, i / patch_side)));
        whole = whole && fields_of_view[cameras[side]].unmasked(patch[side].back());
      }
    }
    if (whole) {
      patches.push_back(std::move(patch));
    }
  }
  return patches;
}

std::vector<std::size_t> pieces_of(const Overlaps& overlaps, std::size_t cameras) {
  std::vector<std::size_t> pieces(cameras);
  std::iota(pieces.begin(), pieces.end(), 0);
  for (const Overlap& overlap : overlaps) {
    const std::size_t a = pieces[overlap.cameras[0]];
    const std::size_t b = pieces[overlap.cameras[1]];
    std::ranges::replace(pieces, std::max(a, b), std::min(a, b));
  }
  return pieces;
}

}  // namespace chorus
