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

/// How far from the axis a ray of that angle lands, before the focal length and any distortion.
double radius(const Lens& lens, double angle) {
  switch (lens.model) {
    case Lens::Model::fisheye:
      return angle * (1 + angle * angle * polynomial(lens.k, angle * angle));
    case Lens::Model::pinhole:
      return std::tan(angle);
    case Lens::Model::polynomial:
      return angle * polynomial(lens.k, angle);
    case Lens::Model::ocam:
      break;
  }
  return polynomial(lens.k, angle - quarter_turn);
}

/// The inverse of `radius`, by Newton's method from the axis outwards. Nothing where the model stops rising.
std::optional<double> angle_at(const Lens& lens, double wanted) {
  if (lens.model == Lens::Model::pinhole) {
    return std::atan(wanted);
  }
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

}  // namespace

std::optional<FramePoint> Lens::project(Vector3 ray) const {
  const double off_axis = std::max(std::sqrt(ray.x * ray.x + ray.y * ray.y), least_off_axis);
  const double angle = std::atan2(off_axis, ray.z);
  if (angle >= radians(fov_deg / 2) || (model == Model::pinhole && angle >= quarter_turn)) {
    return std::nullopt;
  }
  const double stretch = radius(*this, angle) / off_axis;
  const PlanePoint ideal{ray.x * stretch, ray.y * stretch};
  const PlanePoint p = distort(distortion, ideal);
  const double x = scale[0] * p.a + scale[1] * p.b + cx;
  const double y = scale[2] * p.a + scale[3] * p.b + cy;
  if (!(x >= 0 && y >= 0 && x <= size.width - 1 && y <= size.height - 1) || folds_back(distortion, ideal)) {
    return std::nullopt;
  }
  return FramePoint{static_cast<float>((x + 0.5) / size.width), static_cast<float>((y + 0.5) / size.height)};
}

std::optional<Vector3> Lens::unproject(FramePoint point) const {
  const double x = static_cast<double>(point.u) * size.width - 0.5 - cx;
  const double y = static_cast<double>(point.v) * size.height - 0.5 - cy;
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
