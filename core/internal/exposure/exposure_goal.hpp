#pragma once

#include <numbers>

#include "chorus/core/values.hpp"
#include "core/internal/colour/colour.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// How bright a scene is, in cd/m². It does not depend on the exposure that measured it, unless pixels clipped.
struct Metering {
  double level = 0;      ///< What should come out as the target grey.
  double highlight = 0;  ///< What only the brightest hundredth of the view exceeds.
  double shadows = 0;    ///< The level of the darker half.
  double clipped = 0;    ///< The weighted share of pixels that clip.

  [[nodiscard]] double lux() const { return level * std::numbers::pi / mid_grey; }
};

/// The exposure before anything is known of the scene. It suits a bright room or a dull day.
inline constexpr TotalExposure opening_exposure{5e-4};

/// Capture and rendering, decided apart. Exposures are those of a sensor with a sensitivity of 1.
struct ExposureGoal {
  TotalExposure brightness = opening_exposure;  ///< The picture is made to look as if taken with this.
  TotalExposure capture = opening_exposure;     ///< The sensor is asked for this; digital gain makes up the difference.
  double white = 1;  ///< The level that the tone curve takes to white, where 1 has no headroom.
};

/// The exposures that a camera can reach, in the units of `ExposureGoal`.
struct ExposureLimits {
  TotalExposure least{};
  TotalExposure most{};
  TotalExposure brightest{};  ///< With all digital gain.
};

/// The highest `ExposureGoal::white` of a single exposure. Beyond it, the shadows would lose precision.
inline constexpr double most_headroom = 8;
/// Highlights are aimed a little below clipping, where they can still be measured.
inline constexpr double highlight_signal = 0.85;

/// The `ExposureGoal::white` that shows all the highlights which a capture holds.
/// `hdr_range` is how many times as much light a frame holds as its longest exposure: 1 without HDR.
[[nodiscard]] double white_for(TotalExposure brightness, TotalExposure capture, double highlight, double hdr_range);

}  // namespace chorus
#pragma GCC visibility pop
