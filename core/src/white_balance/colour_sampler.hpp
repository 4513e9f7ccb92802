#pragma once

#include <memory>

#include "chorus/core/isp.hpp"
#include "core/internal/exposure/ae_settings.hpp"
#include "core/internal/white_balance/scene_colours.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {

/// How a frame's zones relate to the scene.
struct ZoneScale {
  const GainMesh* shading = nullptr;
  const ZoneWeights* weights = nullptr;  ///< How much the view shows of each part of the frame.
  double hdr_range = 1;                  ///< The signal at which it clips.
};

/// The colours of the zones that are neither clipped nor lost in noise, on a grid of at most 32×32.
[[nodiscard]] SceneColours usable_colours(const Statistics& statistics, const ZoneScale& scale);

/// Takes a camera's colours at once when its view changes as a whole, five times a second while it moves, and once a
/// second otherwise. Estimating the light from every frame would cost more than all the rest of 3A.
class ColourSampler {
 public:
  /// Gives the same object until it takes new colours. `zones` are `statistics` on any coarser grid.
  [[nodiscard]] std::shared_ptr<const SceneColours> sample(const Statistics& statistics, const CoarseZones& zones,
                                                           const ZoneScale& scale, Seconds elapsed);

 private:
  std::shared_ptr<const SceneColours> colours_;
  CoarseZones sampled_;
  int intervals_ = 0;
  Seconds phase_{};  ///< Within the interval. Changes of the view leave it alone, so that a group stays in step.
};

}  // namespace chorus
