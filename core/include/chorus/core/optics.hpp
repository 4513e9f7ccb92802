#pragma once

#include <array>
#include <optional>
#include <vector>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

// Vehicle axes: x forward, y left, z up, metres. Camera axes: x right, y down, z forward.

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
  float u = 0;
  float v = 0;
};

/// How rays become pixels. docs/rig-file.md has the equation of each model.
struct Lens {
  enum class Model { fisheye, pinhole, polynomial, ocam };

  Model model = Model::fisheye;
  Size size;  ///< Of the frames that it was calibrated on.
  double fov_deg = 180;
  std::vector<double> k;
  std::vector<double> distortion;           ///< Of a pinhole, in OpenCV's order: k1, k2, p1, p2, k3, k4, k5, k6.
  std::array<double, 4> scale{1, 0, 0, 1};  ///< The 2×2 matrix from the image plane to pixels, by rows.
  double cx = 0;
  double cy = 0;

  /// Where a ray lands, if it lies within both the field of view and the frame.
  [[nodiscard]] std::optional<FramePoint> project(Vector3 ray) const;
  /// The unit ray that lands on a point, if there is one. Not limited to the field of view.
  [[nodiscard]] std::optional<Vector3> unproject(FramePoint point) const;
};

/// A point of the scene: near, or so far away that only its direction counts.
struct ScenePoint {
  Vector3 at;
  bool distant = false;
};

/// Where a camera sits on the vehicle.
struct Pose {
  Vector3 position;
  Matrix3 rotation = identity_matrix;    ///< Camera to vehicle.
  std::optional<Matrix3> ground_to_ray;  ///< Stands in for both, for points on the ground only.

  [[nodiscard]] static Matrix3 from_yaw_pitch_roll(double yaw_deg, double pitch_deg, double roll_deg);
  /// The same pose without `ground_to_ray`. Its `rotation` may then also scale and shear.
  [[nodiscard]] Pose with_position() const;
  [[nodiscard]] Vector3 ray_to(const ScenePoint& point) const;
};

}  // namespace chorus
#pragma GCC visibility pop
