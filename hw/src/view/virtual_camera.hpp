#pragma once

#include <span>
#include <vector>

#include "core/internal/geometry/vector.hpp"

namespace chorus {

/// A place in a view, in pixels from its top left corner. The first pixel's centre is at (0.5, 0.5).
struct ScreenPoint {
  float x = 0;
  float y = 0;
};

/// The pinhole through which a bowl or a straightened camera is seen. Its horizon is level.
class VirtualCamera {
 public:
  /// What lies nearer to the eye than this many metres is cut off.
  static constexpr double near_plane = 0.005;

  VirtualCamera(const Viewpoint& viewpoint, Size view, bool mirrored = false);

  [[nodiscard]] Vector3 eye() const { return eye_; }
  [[nodiscard]] Size size() const { return size_; }
  /// In vehicle axes, and a metre long along the line of sight.
  [[nodiscard]] Vector3 ray_through(double x, double y) const { return transform(to_ray_, Vector3{x, y, 1}); }
  /// Takes a point less the eye to (x·d, y·d, d), where d is its depth.
  [[nodiscard]] const Matrix3& to_view() const { return to_view_; }

  /// The part of a convex polygon that lies in front of the eye. A line has two corners.
  [[nodiscard]] std::vector<ScreenPoint> project(std::span<const Vector3> polygon) const;

 private:
  Vector3 eye_;
  Size size_;
  Matrix3 to_view_;
  Matrix3 to_ray_;
};

}  // namespace chorus
