#pragma once

#include <array>
#include <optional>
#include <vector>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

// Vehicle axes: x forward, y left, z up, metres. Camera axes: x right, y down, z forward.

/// A point or a direction, in vehicle or camera axes.
struct Vector3 {
  double x = 0;
  double y = 0;
  double z = 0;

  friend constexpr Vector3 operator+(Vector3 a, Vector3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend constexpr Vector3 operator-(Vector3 a, Vector3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend constexpr Vector3 operator*(Vector3 a, double factor) { return {a.x * factor, a.y * factor, a.z * factor}; }
};

/// A place in a frame, as shares of its width and height, so that it holds at any scale.
struct FramePoint {
  float u = 0;  ///< From 0 at the left edge to 1 at the right edge.
  float v = 0;  ///< From 0 at the top edge to 1 at the bottom edge.
};

/// How rays become pixels. The model turns a ray's angle θ from the axis, in radians, into a radius ρ in the image
/// plane. `distortion` moves that point, and `scale`, `cx` and `cy` take it to pixels.
struct Lens {
  enum class Model {
    fisheye,     ///< OpenCV's: ρ = θ(1 + k₀θ² + k₁θ⁴ + …).
    pinhole,     ///< ρ = tan θ.
    polynomial,  ///< ρ = k₀θ + k₁θ² + …, in pixels.
    ocam,        ///< Scaramuzza's: ρ = Σ kᵢ(θ − π/2)ⁱ, in pixels.
    unified,     ///< Mei's, with k = {ξ}: ρ = sin θ / (cos θ + ξ).
    /// With k = {α, β}: ρ = sin θ / (α√(β sin²θ + cos²θ) + (1 − α) cos θ).
    extended_unified,
    /// With k = {ξ, α} and z = cos θ + ξ: ρ = sin θ / (α√(sin²θ + z²) + (1 − α)z).
    double_sphere,
  };

  Model model = Model::fisheye;
  Size size;  ///< Of the frames that it was calibrated on, in pixels. The camera's frames may be scaled from it.
  double fov_deg = 180;   ///< The full angle of the usable cone of rays, in degrees.
  std::vector<double> k;  ///< The model's coefficients. A pinhole has none.
  std::vector<double>
      distortion;  ///< Of a pinhole or a unified lens: up to eight of OpenCV's k1, k2, p1, p2, k3, k4, k5, k6.
  /// The 2×2 matrix from the image plane to pixels, by rows: {1, 0, 0, aspect} for a polynomial, {c, d, e, 1} for
  /// ocam, and {fx, skew, 0, fy} for all others.
  std::array<double, 4> scale{1, 0, 0, 1};
  double cx = 0;  ///< The column of the principal point, in pixels of `size`. Pixel centres are whole numbers.
  double cy = 0;  ///< Its row.

  /// Where a ray in camera axes lands, if it lies within both the field of view and the frame.
  [[nodiscard]] std::optional<FramePoint> project(Vector3 ray) const;
  /// The unit ray in camera axes that lands on a point, if there is one. Not limited to the field of view.
  [[nodiscard]] std::optional<Vector3> unproject(FramePoint point) const;
};

/// A point of the scene.
struct ScenePoint {
  Vector3 at;            ///< In vehicle axes.
  bool distant = false;  ///< It is so far away that `at` is only a direction.
};

/// Where a camera sits on the vehicle.
struct Pose {
  Vector3 position;                    ///< Of the lens, in vehicle axes and metres. The ground is at z = 0.
  Matrix3 rotation = identity_matrix;  ///< Takes a direction in camera axes to vehicle axes.
  /// Takes a ground point (x, y, 1) to a ray in camera axes. If it is given, `position` and `rotation` mean nothing.
  std::optional<Matrix3> ground_to_ray;

  /// The `rotation` of a camera that looks forward, and is then turned to the left, pitched downwards and rolled.
  [[nodiscard]] static Matrix3 from_yaw_pitch_roll(double yaw_deg, double pitch_deg, double roll_deg);
  /// The same pose with `ground_to_ray` turned into `position` and `rotation`, which may then also scale and shear.
  [[nodiscard]] Pose with_position() const;
  /// The ray to a point, in camera axes and of any length. With `ground_to_ray`, the point must be on the ground.
  [[nodiscard]] Vector3 ray_to(const ScenePoint& point) const;
};

/// Where a bowl is seen from. Up in the picture is up in the world, or forward if the eye looks straight down.
struct Viewpoint {
  Vector3 eye;          ///< In vehicle axes, above the ground.
  Vector3 target;       ///< The point in the middle of the picture.
  double fov_deg = 90;  ///< From the picture's left edge to its right.
};

}  // namespace chorus
#pragma GCC visibility pop
