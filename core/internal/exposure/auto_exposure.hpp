#pragma once

#include "core/internal/base/deadband_filter.hpp"
#include "core/internal/exposure/ae_settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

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
  TotalExposure brightest{};  ///< With all digital gain.
};

/// The highest `ExposureGoal::white` of a single exposure. Beyond it, the shadows would lose precision.
inline constexpr double most_headroom = 8;
/// Highlights are aimed a little below clipping, where they can still be measured.
inline constexpr double highlight_signal = 0.85;

/// The white that shows all highlights which a capture holds. An HDR frame holds `reach` times as much.
[[nodiscard]] double white_for(TotalExposure brightness, TotalExposure capture, double highlight, double reach);

/// One frame as exposure control sees it.
struct ExposureEvidence {
  Metering metering;
  TotalExposure capture{};  ///< What took it.
  double reach = 1;
  bool glare = false;  ///< A passing light is in view, so its highlights say nothing.
};

class AutoExposure {
 public:
  ExposureGoal update(const AeSettings& settings, const ExposureEvidence& seen, const ExposureLimits& limits);

  /// The highlight level that the last goal allows for.
  [[nodiscard]] double highlight() const { return highlight_; }
  [[nodiscard]] bool converged() const { return converged_; }

 private:
  DeadbandFilter brightness_ev_;
  DeadbandFilter highlight_ev_;
  ExposureGoal goal_;
  double highlight_ = 1;
  bool converged_ = false;
  double blinded_ = 0;
};

}  // namespace chorus
#pragma GCC visibility pop
