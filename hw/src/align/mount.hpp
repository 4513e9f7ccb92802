#pragma once

#include "core/internal/geometry/optics.hpp"

namespace chorus {

/// A small move of a camera, in vehicle axes: a turn about itself in radians, and then a shift in metres.
using Move = std::array<double, 6>;

/// A pose in the form in which it can be moved. That of a `ground_to_ray` keeps its scale and shear.
struct Mount {
  explicit Mount(const Pose& pose);

  [[nodiscard]] Pose pose() const;
  [[nodiscard]] Mount moved(const Move& move) const;
  [[nodiscard]] Move move_from(const Mount& before) const;

  Vector3 position;
  Matrix3 to_camera;
  bool is_homography;
};

[[nodiscard]] inline Vector3 turn_in(const Move& move) { return {move[0], move[1], move[2]}; }
[[nodiscard]] inline Vector3 shift_in(const Move& move) { return {move[3], move[4], move[5]}; }
[[nodiscard]] inline Move move_of(Vector3 turn, Vector3 shift) {
  return {turn.x, turn.y, turn.z, shift.x, shift.y, shift.z};
}

}  // namespace chorus
