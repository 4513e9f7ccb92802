#pragma once

#include <string>

#include "core/internal/context/decision.hpp"
#include "core/src/exposure/flicker_detector.hpp"

namespace chorus {

/// Decides which frequency of light a camera's shutter keeps to, and tells the user where bands remain.
class FlickerControl {
 public:
  explicit FlickerControl(Seconds frame_period);

  /// The arguments are as for `FlickerDetector::observe`.
  void observe(const Statistics& statistics, const Exposure& exposure, Time time, Seconds readout, Seconds elapsed);
  /// What this camera has seen.
  [[nodiscard]] const FlickerSighting& sighting() const { return own_; }
  /// Takes what the camera's group has seen. It counts unless the camera itself is certain.
  void set_group_sighting(const FlickerSighting& sighting) { group_ = sighting; }

  /// The frequency of the light to keep to; 0 for none.
  [[nodiscard]] double hz(const AeSettings& settings) const;
  /// Says once why a settled exposure leaves bands. `excess` is the factor by which the picture is too bright.
  [[nodiscard]] std::optional<std::string> take_notice(const AeSettings& settings, Seconds shutter, double excess);

 private:
  enum class Trouble { none, other_light, two_lights, overexposed, too_bright, shutter_limited };

  [[nodiscard]] double seen_hz() const;
  [[nodiscard]] Trouble trouble(const AeSettings& settings, Seconds shutter, double excess) const;

  FlickerDetector detector_;
  double guess_hz_;
  FlickerSighting own_;
  FlickerSighting group_;
  double earlier_hz_ = 0;  ///< What `own_` was before its last change.
  Seconds since_change_{};
  bool two_lights_ = false;  ///< Keeping to `own_` leaves the bands of `earlier_hz_`, and the other way round.
  std::pair<Trouble, double> reported_{Trouble::none, 0};
};

/// The mains that make light pulse at this frequency: 50, 60, or 0 for neither.
[[nodiscard]] constexpr int mains_of(double flicker_hz) { return flicker_hz == 100 ? 50 : flicker_hz == 120 ? 60 : 0; }

}  // namespace chorus
