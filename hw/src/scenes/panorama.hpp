#pragma once

#include "hw/src/formats/radiance.hpp"
#include "hw/src/scenes/scene.hpp"

namespace chorus {

/// A photograph of all directions. Its lower half lies on the ground, and the rest is far away.
class Panorama final : public Scene {
 public:
  struct Placement {
    double height = 2;
    double yaw_deg = 0;
  };

  /// `luminance` is that of the median pixel. Throws `InputError`.
  Panorama(HdrPicture picture, double luminance, Placement placement);

  void trace(const RayBundle& rays, double progress, std::span<Rgb> light) const override;

 private:
  [[nodiscard]] Rgb towards(Vector3 direction) const;

  HdrPicture picture_;
  Placement placement_;
  float scale_;
};

}  // namespace chorus
