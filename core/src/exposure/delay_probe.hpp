#pragma once

#include "core/src/exposure/delay_estimator.hpp"
#include "core/src/exposure/route.hpp"

namespace chorus {

/// Nudges time or gain by a tenth of an EV for three frames, while its delay is unproven. So a wrong delay is found
/// before the first large change would flash. Digital gain hides the nudge, since each frame knows its exposure.
class DelayProbe {
 public:
  enum class Nudge { none, time, gain };

  /// Call once for each frame. Returns what to nudge in its write.
  [[nodiscard]] Nudge next(const DelayEstimator& estimator, const AeSettings& settings);

 private:
  int frames_ = 0;  ///< Of all rounds so far.
  Nudge nudge_ = Nudge::none;
};

/// `write` with that nudge. It is unchanged if the route, or the sensor's steps, leave no room for one.
[[nodiscard]] Registers nudged(const Registers& write, DelayProbe::Nudge nudge, const SensorMode& mode,
                               const Route& route);

}  // namespace chorus
