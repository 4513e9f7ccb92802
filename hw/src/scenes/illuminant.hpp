#pragma once

#include "chorus/core/values.hpp"

// The simulator's own model of colour: spectra of lights, surfaces and a sensor's dyes. The controller knows only a
// data sheet's figures for daylight, so under any other light the two disagree, as they do with a real sensor.
namespace chorus {

struct Illuminant {
  enum class Spectrum { thermal, led, fluorescent };

  Kelvin temperature{6500};
  /// All three look alike to the eye at one temperature, but not to a sensor.
  Spectrum spectrum = Spectrum::thermal;
  double tint_ev = 0;  ///< A filter on its green part.

  friend bool operator==(const Illuminant& a, const Illuminant& b) {
    return a.temperature.value == b.temperature.value && a.spectrum == b.spectrum && a.tint_ev == b.tint_ev;
  }
};

/// Takes a surface's linear sRGB in daylight of 6500 K to the colour that gives a sensor, in that daylight, the signal
/// which the surface gives it under `light`. `dye_shift_nm` moves this unit's colour filters towards red.
[[nodiscard]] Matrix3 relighting(const Illuminant& light, double dye_shift_nm = 0);

/// The same for a white surface under a black body, with a luma of 1.
[[nodiscard]] Rgb thermal_colour(Kelvin temperature);

}  // namespace chorus
