#pragma once

#include "core/internal/geometry/optics.hpp"
#include "hw/src/stages/picture_stages.hpp"

namespace chorus {

/// Crop, flip and the correction of lens distortion, for one camera.
class Warp {
 public:
  /// The stage is valid until the next call.
  [[nodiscard]] PictureStage stage(const StageSettings& settings, float undistort, Size frame);

 private:
  float mapped_for_ = 0;
  /// For each pixel of the undistorted frame, where it lies in the real one. Negative where it does not.
  std::vector<FramePoint> map_;
};

}  // namespace chorus
