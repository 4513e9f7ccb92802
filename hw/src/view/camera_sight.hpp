#pragma once

#include <vector>

#include "core/internal/geometry/field_of_view.hpp"
#include "hw/src/view/view_mesh.hpp"

namespace chorus {

/// Where one camera has the points of a scene, and how well it sees them.
class CameraSight {
 public:
  /// A camera without a pose looks ahead from the origin. `mask` is as in `FieldOfView`.
  CameraSight(const Lens& lens, const Pose* pose, const Image* mask);

  [[nodiscard]] Sighting find(const ScenePoint& point) const;

  [[nodiscard]] Vector3 position() const { return position_; }
  /// Of its optical axis, in vehicle axes.
  [[nodiscard]] Vector3 direction() const;

 private:
  void measure_mask(const Image& mask);
  [[nodiscard]] float distance_from_mask(FramePoint point) const;

  Lens lens_;
  Vector3 position_;
  Matrix3 to_camera_;
  double widest_angle_;  ///< From the axis, in radians. Beyond it the lens's model turns back.
  Size mask_size_;
  std::vector<float> mask_distances_;  ///< In shares of the frame's width; negative where the mask is black.
};

}  // namespace chorus
