#include "core/internal/geometry/optics.hpp"

#include <algorithm>
#include <numeric>

namespace chorus {
namespace {

constexpr double quarter_turn = std::numbers::pi / 2;
/// Keeps a ray along the axis from dividing by zero.
constexpr double least_off_axis = 1e-12;

struct PlanePoint {
  double a;
  double b;
};

double polynomial(const std::vector<double>& k, double x) {
  return std::accumulate(k.rbegin(), k.rend(), 0.0, [x](double sum, double term) { return sum * x + term; });
}

/// A parameter that the lens lacks counts as zero.
double parameter(const Lens& lens, std::size_t index) { return index < lens.k.size() ? lens.k[index] : 0; }

/// The extended unified model, for a point at `r` from the axis and `z` along it.
double ellipsoid_radius(double alpha, double beta, double r, double z) {
  return r / (alpha * std::sqrt(beta * r * r + z * z) + (1 - alpha) * z);
}

/// Its inverse: the z of the point at that radius. NaN beyond the image circle.
double ellipsoid_depth(double alpha, double beta, double radius) {
  const double squared = beta * radius * radius;
  return (1 - alpha * alpha * squared) / (alpha * std::sqrt(1 - (2 * alpha - 1) * squared) + 1 - alpha);
}

/// The angle of the point of the unit sphere that lies in the direction (r, z) from a point `xi` behind its centre.
double angle_on_sphere(double xi, double r, double z) {
  const double distance = (z * xi + std::sqrt(z * z + (1 - xi * xi) * r * r)) / (z * z + r * r);
  return std::atan2(distance * r, distance * z - xi);
}

/// How far from the axis a ray of that angle lands, before the focal length and any distortion.
double radius(const Lens& lens, double angle) {
  switch (lens.model) {
    case Lens::Model::fisheye:
      return angle * (1 + angle * angle * polynomial(lens.k, angle * angle));
    case Lens::Model::pinhole:
      return std::tan(angle);
    case Lens::Model::polynomial:
      return angle * polynomial(lens.k, angle);
    case Lens::Model::unified:
      return std::sin(angle) / (std::cos(angle) + parameter(lens, 0));
    case Lens::Model::extended_unified:
      return ellipsoid_radius(parameter(lens, 0), parameter(lens, 1), std::sin(angle), std::cos(angle));
    case Lens::Model::double_sphere:
      return ellipsoid_radius(parameter(lens, 1), 1, std::sin(angle), std::cos(angle) + parameter(lens, 0));
    case Lens::Model::ocam:
      break;
  }
  return polynomial(lens.k, angle - quarter_turn);
}

/// The inverse of a polynomial `radius`, by Newton's method from the axis outwards. Nothing where it stops rising.
std::optional<double> polynomial_angle_at(const Lens& lens, double wanted) {
  constexpr int most_steps = 30;
  constexpr double slope_interval = 1e-6;
  // Radians. A longer step could jump past the point where a polynomial turns back.
  constexpr double longest_step = 0.7;
  // Radians: a thousandth of a pixel at a focal length of 10,000.
  constexpr double tolerance = 1e-7;
  double angle = 0;
  for (int step = 0; step < most_steps && angle < std::numbers::pi; ++step) {
    const double here = radius(lens, angle);
    const double slope = (radius(lens, angle + slope_interval) - here) / slope_interval;
    if (slope <= 0) {
      break;
    }
    const double change = std::clamp((wanted - here) / slope, -longest_step, longest_step);
    angle += change;
    if (std::abs(change) < tolerance) {
      return angle;
    }
  }
  return std::nullopt;
}

/// The inverse of `radius`. Nothing or NaN beyond the image circle.
std::optional<double> angle_at(const Lens& lens, double wanted) {
  switch (lens.model) {
    case Lens::Model::pinhole:
      return std::atan(wanted);
    case Lens::Model::unified:
      return angle_on_sphere(parameter(lens, 0), wanted, 1);
    case Lens::Model::extended_unified:
      return std::atan2(wanted, ellipsoid_depth(parameter(lens, 0), parameter(lens, 1), wanted));
    case Lens::Model::double_sphere:
      return angle_on_sphere(parameter(lens, 0), wanted, ellipsoid_depth(parameter(lens, 1), 1, wanted));
    default:
      return polynomial_angle_at(lens, wanted);
  }
}

/// OpenCV's rational model, with its coefficients in the order k1, k2, p1, p2, k3, k4, k5, k6.
PlanePoint distort(const std::vector<double>& coefficients, PlanePoint p) {
  if (coefficients.empty()) {
    return p;
  }
  std::array<double, 8> padded{};
  std::ranges::copy(coefficients, padded.begin());
  const auto [k1, k2, p1, p2, k3, k4, k5, k6] = padded;
  const double r2 = p.a * p.a + p.b * p.b;
  const double radial = (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)));
  return {p.a * radial + 2 * p1 * p.a * p.b + p2 * (r2 + 2 * p.a * p.a),
          p.b * radial + p1 * (r2 + 2 * p.b * p.b) + 2 * p2 * p.a * p.b};
}

/// The inverse of `distort`, by fixed-point iteration.
PlanePoint undistort(const std::vector<double>& coefficients, PlanePoint seen) {
  // The corners of a wide lens converge slowly.
  constexpr int steps = 40;
  PlanePoint p = seen;
  for (int step = 0; step < steps && !coefficients.empty(); ++step) {
    const PlanePoint lands = distort(coefficients, p);
    p = {p.a + seen.a - lands.a, p.b + seen.b - lands.b};
  }
  return p;
}

// Outside its calibration, a distortion polynomial turns back and would put unseen rays inside the frame.
// So the distorted point must keep moving outwards: at half and three quarters of the way to `p`, and just beyond it.
bool folds_back(const std::vector<double>& coefficients, PlanePoint p) {
  const auto reach = [&](double factor) {
    const PlanePoint lands = distort(coefficients, {p.a * factor, p.b * factor});
    return lands.a * p.a + lands.b * p.b;
  };
  return !coefficients.empty() && (reach(1.01) < reach(1) || reach(1) < reach(0.75) || reach(0.75) < reach(0.5));
}

// Far from the axis, most models turn back or pass a pole, and would put unseen rays inside the frame too.
bool is_past_image_circle(const Lens& lens, double angle, double radius_there) {
  // No lens's model ends within a radian of its axis.
  constexpr double always_sound = 1;
  constexpr double small_step = 1e-3;
  if (lens.model == Lens::Model::pinhole) {
    return angle >= quarter_turn;
  }
  return angle > always_sound && !(radius_there > 0 && radius(lens, angle + small_step) > radius_there);
}

Pixel pixel_at(const Lens& lens, PlanePoint ideal) {
  const PlanePoint p = distort(lens.distortion, ideal);
  return {lens.scale[0] * p.a + lens.scale[1] * p.b + lens.cx, lens.scale[2] * p.a + lens.scale[3] * p.b + lens.cy};
}

double off_axis_of(Vector3 ray) { return std::max(std::sqrt(ray.x * ray.x + ray.y * ray.y), least_off_axis); }

}  // namespace

Pixel pixel_of(const Lens& lens, Vector3 ray) {
  const double off_axis = off_axis_of(ray);
  const double stretch = radius(lens, std::atan2(off_axis, ray.z)) / off_axis;
  return pixel_at(lens, {ray.x * stretch, ray.y * stretch});
}

std::optional<FramePoint> Lens::project(Vector3 ray) const {
  const double off_axis = off_axis_of(ray);
  const double angle = std::atan2(off_axis, ray.z);
  if (angle >= radians(fov_deg / 2)) {
    return std::nullopt;
  }
  const double distance = radius(*this, angle);
  const double stretch = distance / off_axis;
  const PlanePoint ideal{ray.x * stretch, ray.y * stretch};
  const Pixel pixel = pixel_at(*this, ideal);
  if (!(pixel.x >= 0 && pixel.y >= 0 && pixel.x <= size.width - 1 && pixel.y <= size.height - 1) ||
      is_past_image_circle(*this, angle, distance) || folds_back(distortion, ideal)) {
    return std::nullopt;
  }
  return frame_point_of(pixel, size);
}

std::optional<Vector3> Lens::unproject(FramePoint point) const {
  const Pixel pixel = pixel_of(point, size);
  const double x = pixel.x - cx;
  const double y = pixel.y - cy;
  const double determinant = scale[0] * scale[3] - scale[1] * scale[2];
  const PlanePoint p =
      undistort(distortion, {(scale[3] * x - scale[1] * y) / determinant, (scale[0] * y - scale[2] * x) / determinant});
  const double distance = std::max(std::sqrt(p.a * p.a + p.b * p.b), least_off_axis);
  const std::optional<double> angle = angle_at(*this, distance);
  if (!angle || !std::isfinite(*angle)) {
    return std::nullopt;
  }
  const double sideways = std::sin(*angle) / distance;
  return Vector3{p.a * sideways, p.b * sideways, std::cos(*angle)};
}

Matrix3 Pose::from_yaw_pitch_roll(double yaw_deg, double pitch_deg, double roll_deg) {
  const auto about = [](std::size_t axis, double degrees) {
    const std::size_t i = (axis + 1) % 3;
    const std::size_t j = (axis + 2) % 3;
    Matrix3 turn = identity_matrix;
    turn[i][i] = turn[j][j] = std::cos(radians(degrees));
    turn[j][i] = std::sin(radians(degrees));
    turn[i][j] = -turn[j][i];
    return turn;
  };
  constexpr Matrix3 looking_forward{{{0, 0, 1}, {-1, 0, 0}, {0, -1, 0}}};
  return multiply(multiply(about(2, yaw_deg), about(1, pitch_deg)), multiply(about(0, roll_deg), looking_forward));
}

// A ground homography holds two of a pose's axes and its origin. Their cross product gives the third.
Pose Pose::with_position() const {
  if (!ground_to_ray) {
    return *this;
  }
  const Matrix3 columns = transposed(*ground_to_ray);
  const auto column = [&](std::size_t i) { return Vector3{columns[i][0], columns[i][1], columns[i][2]}; };
  const Vector3 up = cross(column(0), column(1)) * (1 / length(column(0)));
  const Matrix3 to_vehicle = inverted(transposed({columns[0], columns[1], {up.x, up.y, up.z}}));
  return {transform(to_vehicle, column(2)) * -1, to_vehicle};
}

Vector3 Pose::ray_to(const ScenePoint& point) const {
  if (ground_to_ray) {
    return transform(*ground_to_ray, Vector3{point.at.x, point.at.y, 1});
  }
  const Vector3 d = point.distant ? point.at : point.at - position;
  const auto column = [&](std::size_t j) { return rotation[0][j] * d.x + rotation[1][j] * d.y + rotation[2][j] * d.z; };
  return {column(0), column(1), column(2)};
}

}  // namespace chorus
