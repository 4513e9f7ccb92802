#pragma once

#include <string>

#include "core/internal/base/deadband_filter.hpp"
#include "core/src/exposure/scene_meter.hpp"

namespace chorus {

/// The AE algorithm: computes a target brightness, filters it, and divides it between the sensor and digital gain.
/// A step of the light bypasses the filter, so that digital gain hides it in the very frame that shows it.
class AutoExposure {
 public:
  /// `elapsed` is the time since the last update.
  ExposureGoal update(const AeSettings& settings, const MeteredFrame& frame, const ExposureLimits& limits,
                      Seconds elapsed);

  /// The highlight level that the last goal allows for, in cd/m².
  [[nodiscard]] double highlight() const { return highlight_; }
  /// The part of a step of the light that the last update followed at once, in EV.
  [[nodiscard]] double hidden_step_ev() const { return reasons_.hidden_step_ev; }
  /// Whether the light has stepped up, and the last frame was still exposed as before the step.
  [[nodiscard]] bool awaits_sensor() const { return frames_to_await_sensor_ > 0; }
  [[nodiscard]] bool converged() const { return converged_; }
  /// The last update's numbers and reasons, in one line for the log. Text is formatted only here.
  [[nodiscard]] std::string explain(const AeSettings& settings) const;

 private:
  /// What kept the target from being the exposure that metering asked for.
  enum class Bound { none, least_exposure, most_exposure, clipping };
  /// Why the sensor is asked for less than the picture's brightness.
  enum class Underexposure { none, highlights, clipping };

  /// How the last update came to its goal.
  struct Reasons {
    bool locked = false;
    bool first = false;
    MeteredFrame frame;
    double metered_ev = 0;  ///< From the brightness before the update to the one that metering asked for,
    double target_ev = 0;   ///< to the target,
    double step_ev = 0;     ///< and to the new brightness.
    double hidden_step_ev = 0;
    Bound bound = Bound::none;
    Underexposure underexposure = Underexposure::none;
  };

  [[nodiscard]] bool is_overexposed(const MeteredFrame& frame) const;
  void follow_light_step(const AeSettings& settings, const MeteredFrame& frame, const ExposureLimits& limits);
  void watch_sensor(const MeteredFrame& frame);
  [[nodiscard]] double compute_target_ev(const AeSettings& settings, const MeteredFrame& frame,
                                         const ExposureLimits& limits);
  [[nodiscard]] double filter_brightness_ev(const AeSettings& settings, const MeteredFrame& frame, double target_ev,
                                            Seconds elapsed);
  [[nodiscard]] double filter_highlight_ev(const AeSettings& settings, const MeteredFrame& frame, double target_ev,
                                           Seconds elapsed);
  void divide_up(const AeSettings& settings, const MeteredFrame& frame, const ExposureLimits& limits);

  [[nodiscard]] std::string explain_target(const AeSettings& settings) const;
  [[nodiscard]] std::string explain_step(const AeSettings& settings) const;

  DeadbandFilter brightness_ev_;
  DeadbandFilter highlight_ev_;  ///< The highlights' signal at the target brightness.
  ExposureGoal goal_;
  double highlight_ = 1;
  bool converged_ = false;
  double last_clipping_ = 0;
  TotalExposure last_metered_{};  ///< What metering asked for in the frame before, without limits.
  TotalExposure exposure_at_step_{};
  int frames_to_await_sensor_ = 0;
  Reasons reasons_;
};

}  // namespace chorus
