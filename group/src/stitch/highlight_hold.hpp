#pragma once

#include "chorus/core/isp.hpp"

namespace chorus {

/// Keeps the bright areas of a processed picture steady while a gain answers a step of the camera's own exposure.
///
/// One gain cannot do that. After a step up the sky clips, and darkening it back would flash grey. After a step down it
/// is brightened back, and rolled off. So for about a second, the mesh holds such areas at the level and colour that
/// they had.
class HighlightHold {
 public:
  /// Takes each frame, and by how much its gain has changed in answer to the camera. Returns whether the mesh changes.
  bool observe(const Statistics& statistics, float answer_ev, Seconds elapsed);

  /// Adjusts a mesh, which acts together with `plain`.
  void apply(GainMesh& mesh, Rgb plain) const;

 private:
  [[nodiscard]] Rgb factor_at(float u, float v, Rgb gain, float step) const;

  Size grid_;
  std::vector<Zone> latest_;
  std::vector<Zone> before_;  ///< The last frame before the step.
  bool holding_ = false;
  float answer_ev_ = 0;  ///< In all, since that frame.
  Seconds age_{};
};

}  // namespace chorus
