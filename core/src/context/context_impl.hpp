#pragma once

#include <array>

#include "core/internal/context/context.hpp"
#include "core/src/base/frame_timing.hpp"
#include "core/src/context/day_night.hpp"
#include "core/src/context/delay_report.hpp"
#include "core/src/exposure/auto_exposure.hpp"
#include "core/src/exposure/exposure_splitter.hpp"
#include "core/src/exposure/flicker_control.hpp"
#include "core/src/exposure/hdr_ratio.hpp"
#include "core/src/exposure/scene_meter.hpp"
#include "core/src/focus/auto_focus.hpp"
#include "core/src/focus/lens_drive.hpp"
#include "core/src/rendering/dehaze.hpp"
#include "core/src/rendering/parameter_builder.hpp"
#include "core/src/takeover/takeover.hpp"
#include "core/src/white_balance/colour_sampler.hpp"

namespace chorus {

/// Holds one camera's algorithms, and runs them in order. `Context` documents the public calls.
class Context::Impl {
 public:
  Impl(const CameraSpec& camera, SourceInfo source, const std::shared_ptr<const ControlSettings>& settings);

  void configure(const std::shared_ptr<const ControlSettings>& settings);
  void set_explaining(bool explaining) { explaining_ = explaining; }
  void complete(Capture& capture);
  [[nodiscard]] Observation observe(std::shared_ptr<const Statistics> statistics, const Capture& capture);
  [[nodiscard]] const Decision& proposal() const { return proposal_; }
  [[nodiscard]] Registers commit(const Decision& decision);
  [[nodiscard]] const Actuators& actuators() const { return actuators_; }
  [[nodiscard]] Registers probe_delays(const Registers& write) {
    return exposure_held_ ? write : splitter_.nudge(settings_->ae, write, delay_probe_.next(delays_, settings_->ae));
  }
  [[nodiscard]] FrameParameters isp_parameters(const Decision& decision, Capture capture);

 private:
  /// What the steps of one frame read.
  struct RawFrameInput {
    const Statistics& statistics;
    Capture capture;    ///< With the exposure that the frame itself shows.
    bool mistimed;      ///< That is another than the delays gave.
    Duration elapsed;   ///< Since the frame before.
    CoarseZones zones;  ///< Metering takes passing lights out of them.
  };

  void apply_fixed_settings();
  void adapt_splitter() { splitter_.adapt(flicker_hz(), hdr_ratio_.ratio(settings_->ae)); }
  [[nodiscard]] double flicker_hz() const { return source_.mode ? flicker_.hz(settings_->ae) : 0; }
  [[nodiscard]] Exposure planned_exposure() const;

  // The steps of a raw frame, in their order.
  void run_algorithms(const Capture& capture, Duration elapsed, Observation& observation);
  [[nodiscard]] RawFrameInput prepare(const Capture& capture, Duration elapsed, Observation& observation);
  void run_exposure(RawFrameInput& frame, Observation& observation);
  void run_white_balance(const RawFrameInput& frame, Observation& observation);
  void run_focus(const RawFrameInput& frame);
  void run_user_algorithm(chorus_role role, const RawFrameInput& frame, Observation& observation);
  void update_conditions(const RawFrameInput& frame, const Exposure& planned, const Observation& observation);
  void report_bands(const Exposure& planned, Observation& observation);
  void drive_motors();
  [[nodiscard]] ControlStatus status(const Capture& capture, const Metering& metering) const;
  [[nodiscard]] std::vector<LogRecord> explain(const RawFrameInput& frame, const Exposure& planned) const;

  SourceInfo source_;
  std::shared_ptr<const Motors> motors_;
  std::shared_ptr<const ControlSettings> settings_;
  bool explaining_ = false;
  IntervalTimer interval_timer_;

  DelayEstimator delays_;
  DelayProbe delay_probe_;
  bool exposure_held_ = false;  ///< By the last decision.
  DelayReport delay_report_;

  SceneMeter meter_;
  FlickerControl flicker_;
  HdrRatio hdr_ratio_;
  AutoExposure exposure_;
  std::optional<double> clipped_luminance_;  ///< Of what clips in the last frame, while a step of the light is hidden.
  ExposureSplitter splitter_;

  ColourSampler colour_sampler_;
  std::shared_ptr<const SceneColours> last_colours_;
  AutoWhiteBalance white_;
  AutoFocus focus_;
  LensDrive lens_;
  DayNight day_night_;
  HazeEstimator haze_;
  ParameterBuilder parameter_builder_;
  std::optional<Takeover> takeover_;  ///< Of a processed camera with controls.

  // Both by `chorus_role`.
  std::array<UserAlgorithm, 3> user_algorithms_{UserAlgorithm(CHORUS_ROLE_AE), UserAlgorithm(CHORUS_ROLE_AWB),
                                                UserAlgorithm(CHORUS_ROLE_AF)};
  std::array<bool, 3> user_answered_{};

  Decision proposal_;
  double focus_target_ = 0;
  Actuators actuators_;
};

}  // namespace chorus
