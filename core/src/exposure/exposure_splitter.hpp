#pragma once

#include "chorus/core/devices.hpp"
#include "core/internal/context/decision.hpp"
#include "core/src/exposure/delay_probe.hpp"
#include "core/src/exposure/route.hpp"

namespace chorus {

/// Turns one camera's decisions into the registers of its sensor.
class ExposureSplitter {
 public:
  explicit ExposureSplitter(const SourceInfo& source)
      : mode_(source.mode), fixed_(source.fixed_exposure), exposures_(source.format.exposures) {}

  /// `flicker_hz` is 0 where there is no flicker to avoid.
  void adapt(double flicker_hz, double hdr_ratio);

  [[nodiscard]] ExposureLimits limits(const ControlSettings& settings) const;
  /// The time, gain and iris that give `capture`, before they are rounded to registers.
  [[nodiscard]] Exposure exposure(const ControlSettings& settings, TotalExposure capture) const;
  /// The frame period that an exposure needs, in coarse steps. Zero if the camera's own will do.
  [[nodiscard]] Seconds period_for(const ControlSettings& settings, const Exposure& exposure) const;
  /// All zero for a source without a mode.
  [[nodiscard]] Registers registers(const Decision& decision) const;
  /// A write with a probe's nudge, as far as the settings allow one.
  [[nodiscard]] Registers nudge(const AeSettings& settings, const Registers& write, DelayProbe::Nudge what) const;

 private:
  std::optional<SensorMode> mode_;
  Exposure fixed_;
  int exposures_;
  double hdr_ratio_ = 1;
  RouteBounds bounds_;
};

}  // namespace chorus
