#include "hw/src/view/bowl.hpp"

#include <limits>

#include "core/internal/base/grid.hpp"

namespace chorus {
namespace {

// In the bowl's own axes.
constexpr double rim_radius = 1.7;
constexpr double wall_curvature = 1 / ((rim_radius - 1) * (rim_radius - 1));
constexpr double hazy_share_of_wall = 0.4;
constexpr double hazy_outline = 0.025;

// Some 7 cm apart around a car.
constexpr Size bowl_nodes{361, 137};

double wall_height_at(double radius) {
  const double beyond = std::max(radius - 1, 0.0);
  return wall_curvature * beyond * beyond;
}

double radius_of_ring(int ring) { return rim_radius * node_position(ring, bowl_nodes.height); }

/// For each spoke, the height up to which cameras see the wall.
std::vector<double> seen_heights(const ViewMesh& mesh) {
  // However ragged the wall's end, people who stand at it must not be hidden for its looks.
  constexpr double least_height = 0.5;
  std::vector<double> heights;
  for (int spoke = 0; spoke + 1 < bowl_nodes.width; ++spoke) {
    int ring = bowl_nodes.height - 1;
    const auto sees = [&](const std::vector<Sighting>& nodes) {
      return nodes[bowl_nodes.index(spoke, ring)].margin > 0;
    };
    while (ring > 0 && std::ranges::none_of(mesh.cameras, sees)) {
      --ring;
    }
    heights.push_back(std::max(wall_height_at(radius_of_ring(ring)), least_height));
  }
  return heights;
}

/// A smooth line around the bowl that nowhere lies above some heights, so that the wall ends in one sweep and not in
/// the outlines of the cameras' frames.
std::vector<double> skyline_below(std::vector<double> heights) {
  constexpr int reach = 40;
  const auto count = static_cast<int>(heights.size());
  const auto filter = [&](double start, const auto& combine) {
    std::vector<double> result(heights.size(), start);
    for (int spoke = 0; spoke < count; ++spoke) {
      for (int offset = -reach; offset <= reach; ++offset) {
        result[spoke] = combine(result[spoke], heights[(spoke + offset + count) % count], offset);
      }
    }
    heights = std::move(result);
  };
  filter(1, [](double lowest, double height, int /*offset*/) { return std::min(lowest, height); });
  filter(0, [](double sum, double height, int offset) {
    return sum + height * (reach - std::abs(offset)) / (reach * reach);
  });
  return heights;
}

/// A line of sight, in the bowl's own axes. The bowl is convex, so it runs inside for one stretch at most.
struct SightLine {
  Vector3 origin;
  Vector3 direction;

  [[nodiscard]] Vector3 at(double t) const { return origin + direction * t; }
  [[nodiscard]] static double radius_of(Vector3 point) { return std::sqrt(point.x * point.x + point.y * point.y); }
  /// How far it runs below the bowl's surface; negative inside.
  [[nodiscard]] double depth_below(double t) const { return wall_height_at(radius_of(at(t))) - at(t).z; }

  /// Where it meets the ground or leaves the rim's cylinder, whichever comes first.
  [[nodiscard]] double end() const {
    const double flat = std::max(direction.x * direction.x + direction.y * direction.y, 1e-12);
    const double nearest = -(origin.x * direction.x + origin.y * direction.y) / flat;
    const double spare = rim_radius * rim_radius - origin.x * origin.x - origin.y * origin.y;
    const double at_rim = std::max(0.0, nearest + std::sqrt(std::max(0.0, nearest * nearest + spare / flat)));
    return direction.z < 0 ? std::min(at_rim, -origin.z / direction.z) : at_rim;
  }

  /// Where it leaves the bowl before `t`, by Newton's method. On a convex function that never overshoots.
  [[nodiscard]] double exit_before(double t) const {
    constexpr int most_steps = 24;
    constexpr double tolerance = 1e-4;
    for (int step = 0; step < most_steps; ++step) {
      const Vector3 point = at(t);
      const double radius = radius_of(point);
      const double depth = wall_height_at(radius) - point.z;
      if (depth < tolerance) {
        break;
      }
      const double outwards = (point.x * direction.x + point.y * direction.y) / radius;
      t -= depth / (2 * wall_curvature * (radius - 1) * outwards - direction.z);
    }
    return t;
  }

  /// Where it is furthest inside, or else nearest to the bowl, by ternary search.
  [[nodiscard]] double innermost_before(double t) const {
    constexpr int steps = 18;
    double from = 0;
    for (int step = 0; step < steps; ++step) {
      const double third = (t - from) / 3;
      depth_below(from + third) < depth_below(t - third) ? t -= third : from += third;
    }
    return (from + t) / 2;
  }
};

struct BowlHit {
  Vector3 point;
  double haze;  ///< That of the outline, which only an eye outside sees.
};

BowlHit far_side_along(const SightLine& line, bool from_outside) {
  const double end = line.end();
  if (!from_outside) {
    return {line.at(line.exit_before(end)), std::numeric_limits<double>::lowest()};
  }
  // Lines that pass by get the point that they pass, so that the outline can be interpolated.
  const double innermost = line.innermost_before(end);
  const double depth = line.depth_below(innermost);
  return {line.at(depth < 0 ? line.exit_before(end) : innermost), std::min(1 + depth / hazy_outline, 100.0)};
}

}  // namespace

Bowl::Bowl(const ViewSpec& view, std::span<const CameraSight> cameras)
    : centre_(view.body.centre()),
      extent_{view.body.length() / 2 + view.floor_margin, view.body.width() / 2 + view.floor_margin, view.wall_height},
      mesh_{bowl_nodes, std::vector<std::vector<Sighting>>(cameras.size())} {
  for (int ring = 0; ring < bowl_nodes.height; ++ring) {
    for (int spoke = 0; spoke < bowl_nodes.width; ++spoke) {
      const Vector3 point = node(spoke, ring);
      for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
        mesh_.cameras[camera].push_back(cameras[camera].find({point}));
      }
    }
  }
  const std::vector<double> skyline = skyline_below(seen_heights(mesh_));
  for (int ring = 0; ring < bowl_nodes.height; ++ring) {
    for (int spoke = 0; spoke < bowl_nodes.width; ++spoke) {
      const double share = wall_height_at(radius_of_ring(ring)) / skyline[spoke % skyline.size()];
      mesh_.haze.push_back(static_cast<float>(1 + (share - 1) / hazy_share_of_wall));
    }
  }
}

Vector3 Bowl::node(int spoke, int ring) const {
  const double radius = radius_of_ring(ring);
  const double azimuth = radians(360.0 * spoke / (bowl_nodes.width - 1) - 180);
  return centre_ + Vector3{extent_.x * radius * std::cos(azimuth), extent_.y * radius * std::sin(azimuth),
                           extent_.z * wall_height_at(radius)};
}

void Bowl::project(const VirtualCamera& camera, ViewMesh& seen) const {
  const Size cells = cells_of(camera.size());
  seen.nodes = {cells.width + 1, cells.height + 1};
  seen.haze.resize(seen.nodes.area());
  seen.cameras.resize(mesh_.cameras.size(), std::vector<Sighting>(seen.nodes.area()));
  const Vector3 eye = own_direction(camera.eye() - centre_);
  const bool from_outside = SightLine{eye}.depth_below(0) > 0 || SightLine::radius_of(eye) > rim_radius;
  for (int y = 0; y < seen.nodes.height; ++y) {
    for (int x = 0; x < seen.nodes.width; ++x) {
      const SightLine line{eye, own_direction(camera.ray_through(x * cell_side, y * cell_side))};
      const auto [point, outline_haze] = far_side_along(line, from_outside);
      const float azimuth = std::atan2(static_cast<float>(point.y), static_cast<float>(point.x));
      const std::array<Tap, 4> taps = node_taps(bowl_nodes, azimuth / (2 * std::numbers::pi_v<float>)+0.5F,
                                                static_cast<float>(SightLine::radius_of(point) / rim_radius));
      const std::size_t at = seen.nodes.index(x, y);
      float haze = 0;
      for (const Tap& tap : taps) {
        haze += tap.weight * mesh_.haze[tap.index];
      }
      seen.haze[at] = static_cast<float>(std::max<double>(haze, outline_haze));
      for (std::size_t index = 0; index < mesh_.cameras.size(); ++index) {
        Sighting sum{.margin = 0, .fov_margin = 0};
        for (const Tap& tap : taps) {
          const Sighting& node = mesh_.cameras[index][tap.index];
          sum = {{sum.point.u + tap.weight * node.point.u, sum.point.v + tap.weight * node.point.v},
                 sum.margin + tap.weight * node.margin,
                 sum.fov_margin + tap.weight * node.fov_margin};
        }
        seen.cameras[index][at] = sum;
      }
    }
  }
}

}  // namespace chorus
