#pragma once

#include <vector>

#include "core/internal/context/decision.hpp"
#include "core/src/exposure/glare.hpp"
#include "core/src/exposure/light_step.hpp"

namespace chorus {

/// One frame as AE sees it.
struct MeteredFrame {
  Metering metering;
  TotalExposure exposure{};  ///< What took it, in the units of `ExposureGoal`.
  double hdr_range = 1;      ///< How many times as much light it holds as its longest exposure.
  bool glare = false;        ///< A passing light is in view, so the highlights are not the scene's.
  LightStep light_step;      ///< It is looked for only in frames that are measured first.
};

/// Meters one camera's frames in turn. It corrects for passing lights.
class SceneMeter {
 public:
  /// Call when `ae.weights` may have changed.
  void forget_weights() { weights_.clear(); }

  /// Takes passing lights out of `zones` too.
  [[nodiscard]] MeteredFrame measure(const ControlSettings& settings, const Statistics& statistics, CoarseZones& zones,
                                     const Capture& capture, double hdr_range, Seconds elapsed);

 private:
  std::vector<float> weights_;  ///< For each zone.
  LightStepDetector light_steps_;
  GlareFilter glare_;
};

}  // namespace chorus
