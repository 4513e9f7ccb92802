#pragma once

#include "chorus/core/sensor.hpp"
#include "chorus/core/settings.hpp"
#include "core/src/control/follower.hpp"
#include "core/src/control/metering.hpp"

namespace chorus {

struct AeSettings {
  double target = 0.16;
  double bias_ev = 0;
  double speed = 0.5;
  double tolerance_ev = 0.1;
  double headroom_ev = 1;
  double max_exposure_us = 1e6;
  double max_analog_gain = 64;
  double max_digital_gain = 16;
  ZoneWeights weights;
};

void read_ae(Section& section, AeSettings& settings);

/// Capture and rendering, decided apart. Exposures are those of a sensor with a sensitivity of 1.
struct ExposureGoal {
  TotalExposure brightness{5e-4};  ///< The picture is made to look as if taken with this.
  TotalExposure capture{5e-4};     ///< The sensor is asked for this; digital gain makes up the difference.
  double white = 1;                ///< The level that the tone curve takes to white, where 1 has no headroom.
};

/// What a camera can reach, in the units of `ExposureGoal`.
struct ExposureLimits {
  TotalExposure least{};
  TotalExposure most{};
};

/// The highest `ExposureGoal::white`. Beyond it, the shadows would lose precision.
inline constexpr double most_headroom = 8;

/// The white that shows all highlights which a capture holds.
[[nodiscard]] double white_for(TotalExposure brightness, TotalExposure capture, double highlight);

class AutoExposure {
 public:
  ExposureGoal update(const AeSettings& settings, const Metering& metering, const ExposureLimits& limits);
  /// The highlight level that the last goal allows for.
  [[nodiscard]] double highlight() const { return highlight_; }

 private:
  Follower level_ev_;
  Follower highlight_ev_;
  double highlight_ = 0;
};

/// Splits a total exposure into time and gain: time first, since it adds no noise.
[[nodiscard]] Exposure split(const AeSettings& settings, const SensorMode& mode, TotalExposure total);

}  // namespace chorus
