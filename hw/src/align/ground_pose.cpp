#include "hw/src/align/ground_pose.hpp"

#include <Eigen/Dense>
#include <fmt/core.h>

#include "core/internal/base/median.hpp"
#include "hw/internal/alignment.hpp"

namespace chorus {
namespace {

using RowMajor3 = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

struct GroundRays {
  std::vector<Eigen::Vector3d> points;  ///< x, y and 1, about their middle and on a scale of about 1.
  std::vector<Eigen::Vector3d> rays;
  Vector3 middle;
  double scale = 0;
};

GroundRays ground_rays(const Lens& lens, std::span<const Sighted> sightings) {
  GroundRays all;
  const auto count = static_cast<double>(sightings.size());
  for (const Sighted& sighted : sightings) {
    all.middle = all.middle + sighted.point * (1 / count);
  }
  for (const Sighted& sighted : sightings) {
    all.scale += length(sighted.point - all.middle) / count;
  }
  for (const Sighted& sighted : sightings) {
    if (const auto ray = lens.unproject(frame_point_of(sighted.pixel, lens.size)); ray && all.scale > 0) {
      const Vector3 point = (sighted.point - all.middle) * (1 / all.scale);
      all.points.emplace_back(point.x, point.y, 1);
      all.rays.emplace_back(ray->x, ray->y, ray->z);
    }
  }
  return all;
}

/// The homography whose rays are most nearly parallel to those that were seen, by the direct linear transformation.
/// Nothing if a second one fits too.
std::optional<RowMajor3> fit_homography(const std::vector<Eigen::Vector3d>& points,
                                        const std::vector<Eigen::Vector3d>& rays) {
  constexpr double least_share_of_largest = 1e-6;
  Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(9, 9);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3d ray = rays[i].normalized();
    const Eigen::Matrix3d across_ray = Eigen::Matrix3d::Identity() - ray * ray.transpose();
    for (Eigen::Index block = 0; block < 9; ++block) {
      normal.block<3, 3>(block / 3 * 3, block % 3 * 3) +=
          across_ray(block / 3, block % 3) * points[i] * points[i].transpose();
    }
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solutions(normal);
  if (!(solutions.eigenvalues()[1] > least_share_of_largest * solutions.eigenvalues()[8])) {
    return std::nullopt;
  }
  return RowMajor3(solutions.eigenvectors().col(0).data());
}

Vector3 column_of(const RowMajor3& matrix, int column) {
  return {matrix(0, column), matrix(1, column), matrix(2, column)};
}

std::vector<Sighted> sightings_of(const Lens& lens, Size frame, std::span<const GroundPoint> points) {
  std::vector<Sighted> sightings;
  for (const GroundPoint& point : points) {
    sightings.push_back({{point.x, point.y, 0}, pixel_of(frame_point_of(point.pixel, frame), lens.size)});
  }
  return sightings;
}

}  // namespace

std::optional<Mount> first_mount(const Lens& lens, std::span<const Sighted> points) {
  const GroundRays seen = ground_rays(lens, points);
  // Points that are seen as they lie have only one homography if their layout determines one, whatever the noise.
  std::optional<RowMajor3> homography =
      fit_homography(seen.points, seen.points) ? fit_homography(seen.points, seen.rays) : std::nullopt;
  if (!homography) {
    return std::nullopt;
  }
  double in_front = 0;
  for (std::size_t i = 0; i < seen.points.size(); ++i) {
    in_front += seen.rays[i].dot(*homography * seen.points[i]);
  }
  *homography *= std::copysign(2 / (homography->col(0).norm() + homography->col(1).norm()), in_front);

  // The first two columns are the ground's axes, but for noise. Their sum and their difference are at right angles.
  const auto unit = [](Vector3 v) { return v * (1 / length(v)); };
  const Vector3 sum = unit(unit(column_of(*homography, 0)) + unit(column_of(*homography, 1)));
  const Vector3 difference = unit(unit(column_of(*homography, 0)) - unit(column_of(*homography, 1)));
  const Vector3 x = unit(sum + difference);
  const Vector3 y = unit(sum - difference);
  const Vector3 z = cross(x, y);
  const Matrix3 rotation{{{x.x, x.y, x.z}, {y.x, y.y, y.z}, {z.x, z.y, z.z}}};
  const Vector3 position = seen.middle - transform(rotation, column_of(*homography, 2)) * seen.scale;
  return std::isfinite(length(position)) ? std::optional(Mount({position, rotation})) : std::nullopt;
}

double reprojection_error(const Lens& lens, const Mount& mount, const Sighted& sighted) {
  const Pixel pixel = pixel_of(lens, transform(mount.to_camera, sighted.point - mount.position));
  return std::hypot(pixel.x - sighted.pixel.x, pixel.y - sighted.pixel.y);
}

double median_error(const Lens& lens, const Mount& mount, std::span<const Sighted> points) {
  std::vector<double> errors;
  for (const Sighted& sighted : points) {
    errors.push_back(reprojection_error(lens, mount, sighted));
  }
  return median(errors);
}

double error_at_points(const Optics& optics, Size frame, std::span<const GroundPoint> points) {
  const Lens& lens = optics.lens;
  return median_error(lens, Mount(optics.pose), sightings_of(lens, frame, points)) * frame.width / lens.size.width;
}

PoseFinding pose_from_points(const Lens& lens, Size frame, std::span<const GroundPoint> points) {
  constexpr double mistaken_beyond = 3 * clicked_within;
  require_solver();
  PoseFinding finding{.evidence = static_cast<int>(points.size())};
  const std::vector<Sighted> sightings = sightings_of(lens, frame, points);
  const std::optional<Mount> first = first_mount(lens, sightings);
  if (!first) {
    finding.remark =
        fmt::format("has {} point{}, and needs four within its lens's circle, of which no three lie in a line",
                    points.size(), points.size() == 1 ? "" : "s");
    return finding;
  }
  const Mount mount = fit_mount(lens, *first, sightings, clicked_within * lens.size.width);
  if (mount.position.z <= 0) {
    finding.remark =
        "would be under the ground: x must point forward and y to the left, and the picture must not be "
        "mirrored (source.mirror undoes that)";
    return finding;
  }
  const double scale = static_cast<double>(frame.width) / lens.size.width;
  finding.pose = mount.pose();
  finding.error_px = median_error(lens, mount, sightings) * scale;
  const auto error_of = [&](const Sighted& sighted) { return reprojection_error(lens, mount, sighted) * scale; };
  if (const auto worst = std::ranges::max_element(sightings, {}, error_of);
      error_of(*worst) > mistaken_beyond * frame.width) {
    finding.remark = fmt::format("misses its point {}, at ({}, {}), by {:.0f} px; check the points and the lens",
                                 worst - sightings.begin() + 1, worst->point.x, worst->point.y, error_of(*worst));
  }
  return finding;
}

Surface ground_around(std::span<const Pose> poses) {
  Vector3 low = poses.front().with_position().position;
  Vector3 high = low;
  for (const Pose& pose : poses) {
    low = least(low, pose.with_position().position);
    high = most(high, pose.with_position().position);
  }
  // A camera sees the ground well to about three times its height, and bodywork close beneath itself.
  const double reach = 3 * std::max((low.z + high.z) / 2, 0.01);
  const double step = std::pow(10, std::floor(std::log10(reach)) - 1);
  const auto around = [&](double from, double to, double margin) {
    return Range{std::floor((from - margin) / step) * step, std::ceil((to + margin) / step) * step};
  };
  return {Surface::Type::ground, around(low.x, high.x, reach), around(low.y, high.y, reach),
          around(low.x, high.x, reach / 20), around(low.y, high.y, reach / 20)};
}

}  // namespace chorus
