#pragma once

#include "hw/src/sim/unit.hpp"

namespace chorus {

/// The exposure and white balance that a simulated processed camera runs for itself. They are as plain as a camera
/// module's firmware, and share nothing with the group's: a centre-weighted mean, and a grey world within bounds.
class OnboardControl {
 public:
  explicit OnboardControl(const SimulatedUnit& unit);

  /// Meters a raw frame, and moves towards what it needs by as much as the lag allows in `elapsed`.
  void update(const Image& raw, const Registers& taken_with, Seconds elapsed);

  [[nodiscard]] Registers registers() const;
  [[nodiscard]] Rgb white_balance_gains() const;

 private:
  const SimulatedUnit& unit_;
  double exposure_ev_;     ///< The base-2 logarithm of the total exposure in seconds.
  double warmth_ev_ = 0;   ///< Red over blue in the light, relative to the sensor's daylight.
  double magenta_ev_ = 0;  ///< Red and blue over green, likewise.
};

}  // namespace chorus
