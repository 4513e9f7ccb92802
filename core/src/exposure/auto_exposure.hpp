#pragma once

#include "core/internal/base/deadband_filter.hpp"
#include "core/internal/exposure/ae_settings.hpp"
#include "core/internal/exposure/exposure_goal.hpp"

namespace chorus {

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
