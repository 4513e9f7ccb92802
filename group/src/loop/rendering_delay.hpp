#pragma once

#include <deque>
#include <span>
#include <utility>

#include "core/internal/context/decision.hpp"
#include "sync/internal/set_assembler.hpp"

namespace chorus {

/// Delays a camera's rendering until its sensor has caught up, where rendering at once would show.
///
/// Digital gain can brighten a frame at once. But a frame that was exposed for a bright picture has clipped where a
/// darker picture needs detail. So darkening waits for the first frame that was exposed for it.
class RenderingDelay {
 public:
  explicit RenderingDelay(const ExposureGoal& opening) : in_force_(opening) {}

  /// The sensor has been asked for `goal`, and will have it from a set on.
  void expect(SetIndex set, const ExposureGoal& goal);

  /// Lets the picture darken to `brightness` without waiting for the sensor.
  void darken_at_once(TotalExposure brightness);

  /// How to render a set, given the latest goal. Sets must not go back.
  [[nodiscard]] ExposureGoal rendering(SetIndex set, const ExposureGoal& latest);

 private:
  ExposureGoal in_force_;  ///< The goal that the sensor is exposing for.
  std::deque<std::pair<SetIndex, ExposureGoal>> pending_;
};

/// Delays every camera's rendering as much as the most delayed one. Otherwise a seam would show meanwhile.
void delay_alike(std::span<Decision> renderings, std::span<const Decision> latest);

}  // namespace chorus
