#pragma once

#include <span>

#include "core/internal/settings/view_spec.hpp"
#include "hw/src/view/camera_sight.hpp"
#include "hw/src/view/virtual_camera.hpp"

namespace chorus {

/// A flat, elliptical floor around the vehicle, from whose edge a wall curves up. It is one fixed mesh, whose nodes are
/// found in the cameras once, wherever it is seen from.
class Bowl {
 public:
  Bowl(const ViewSpec& view, std::span<const CameraSight> cameras);

  /// Each row of its nodes is a ring, counterclockwise from above. The first ring is the middle, and the last the rim.
  [[nodiscard]] const ViewMesh& mesh() const { return mesh_; }
  [[nodiscard]] Vector3 node(int spoke, int ring) const;

  /// Fills a mesh that has a node on each corner of the view's cells. From outside, the near wall is left out.
  void project(const VirtualCamera& camera, ViewMesh& seen) const;

 private:
  /// In the bowl's own axes: the floor is the unit circle, and the rim is 1 high.
  [[nodiscard]] Vector3 own_direction(Vector3 direction) const {
    return {direction.x / extent_.x, direction.y / extent_.y, direction.z / extent_.z};
  }

  Vector3 centre_;
  Vector3 extent_;  ///< The floor's half axes, and the wall's height.
  ViewMesh mesh_;
};

}  // namespace chorus
