#pragma once

#include <map>

#include "chorus/core/sensor.hpp"
#include "chorus/core/settings.hpp"

namespace chorus {

/// What a processed camera's controls do to its pictures, as far as that has been learned.
///
/// No standard gives the unit of its gain, its tone curve or its delays. Exposures are in EV of seconds times gain,
/// where the least gain counts as 1.
class CameraResponse {
 public:
  explicit CameraResponse(const ManualRange& range) : range_(range), gain_ev_{{range.least.gain_code, 0}} {}

  [[nodiscard]] const ManualRange& range() const { return range_; }

  [[nodiscard]] double gain_ev(int code) const;
  [[nodiscard]] double exposure_ev(const ManualControls& controls) const;
  /// The longest time that the camera takes, up to `wanted`.
  [[nodiscard]] Seconds time_within(Seconds wanted) const;
  /// The highest of the known codes that gives no more than that.
  [[nodiscard]] int gain_code_within(double ev) const;
  [[nodiscard]] int kelvin_near(double mired) const;

  /// Gain is learned upwards, rung by rung, as the light asks for it.
  [[nodiscard]] int highest_known_code() const { return gain_ev_.rbegin()->first; }
  [[nodiscard]] int next_rung() const;
  /// A rung is never taken to lie below the one before.
  void set_rung(int code, double ev_above_last);

  double contrast = 1;  ///< The EV by which a picture's linear light rises for each EV of exposure.
  /// The EV by which red over blue rises for each mired of the white-balance control. It starts at that of sRGB.
  double warmth_per_mired = -0.015;
  // Frames from a write to its effect. They start at what is usual for a webcam.
  int time_delay = 4;
  int gain_delay = 4;
  int white_delay = 4;

 private:
  ManualRange range_;
  std::map<int, double> gain_ev_;
};

}  // namespace chorus
