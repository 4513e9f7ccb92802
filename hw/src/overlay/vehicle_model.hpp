#pragma once

#include "core/internal/settings/view_spec.hpp"
#include "hw/src/overlay/overlay.hpp"

namespace chorus {

/// A plain car that stands on its shadow. It is made of convex parts, so it needs no depth buffer.
class VehicleModel {
 public:
  struct Face {
    std::vector<Vector3> corners;  ///< Counterclockwise from outside.
    Vector3 normal;
    Rgba colour;  ///< With its shading.
  };
  using Part = std::vector<Face>;

  explicit VehicleModel(const GroundBox& box);

  [[nodiscard]] Overlay draw(const VirtualCamera& camera) const;

 private:
  Part below_;  ///< The shadow, and the treads of the wheels.
  Part body_;   ///< With the sides of the wheels.
  Part cabin_;
  double waist_height_;
};

}  // namespace chorus
