#include "hw/src/align/mount.hpp"

#include "hw/internal/alignment.hpp"

namespace chorus {

Mount::Mount(const Pose& pose)
    : position(pose.with_position().position),
      to_camera(pose.ground_to_ray ? inverted(pose.with_position().rotation) : transposed(pose.rotation)),
      is_homography(pose.ground_to_ray.has_value()) {}

Pose Mount::pose() const {
  if (!is_homography) {
    return {position, transposed(to_camera)};
  }
  return {.ground_to_ray = multiply(to_camera, {{{1, 0, -position.x}, {0, 1, -position.y}, {0, 0, -position.z}}})};
}

Mount Mount::moved(const Move& move) const {
  Mount mount = *this;
  mount.to_camera = multiply(to_camera, rotation_about(turn_in(move) * -1));
  mount.position = position + shift_in(move);
  return mount;
}

Move Mount::move_from(const Mount& before) const {
  return move_of(turn_of(multiply(inverted(to_camera), before.to_camera)), position - before.position);
}

PoseChange change_between(const Pose& before, const Pose& after) {
  // A homography may have any scale.
  const auto normalised = [](const Pose& pose) {
    Mount mount(pose);
    mount.to_camera = blend({}, mount.to_camera, 1 / std::cbrt(determinant(mount.to_camera)));
    return mount;
  };
  const Move move = normalised(after).move_from(normalised(before));
  return {length(turn_in(move)) / radians(1), length(shift_in(move))};
}

}  // namespace chorus
