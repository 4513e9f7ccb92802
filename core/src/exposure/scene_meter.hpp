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
  bool mistimed = false;     ///< `exposure` is that of a neighbouring frame, which explains this one better.
  LightStep light_step;      ///< It is looked for only in frames that are measured first.
};

/// Meters one camera's frames in turn. It corrects for passing lights and for sensor delays that are a frame off.
class SceneMeter {
 public:
  /// Call when `ae.weights` may have changed.
  void forget_weights() { weights_.clear(); }

  /// Takes passing lights out of `zones` too.
  [[nodiscard]] MeteredFrame measure(const ControlSettings& settings, const Statistics& statistics, CoarseZones& zones,
                                     const Capture& capture, double hdr_range, Seconds elapsed);

 private:
  [[nodiscard]] TotalExposure likeliest_exposure(const Capture& capture, double signal) const;

  std::vector<float> weights_;  ///< For each zone.
  double last_level_ = 0;       ///< The last frame's signal over its exposure; 0 before the first.
  LightStepDetector light_steps_;
  GlareFilter glare_;
};

}  // namespace chorus
