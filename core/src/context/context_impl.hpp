#pragma once

#include <array>

#include "core/internal/context/context.hpp"
#include "core/src/base/frame_timing.hpp"
#include "core/src/context/day_night.hpp"
#include "core/src/exposure/auto_exposure.hpp"
#include "core/src/exposure/exposure_splitter.hpp"
#include "core/src/exposure/flicker.hpp"
#include "core/src/exposure/hdr_ratio.hpp"
#include "core/src/exposure/scene_meter.hpp"
#include "core/src/focus/auto_focus.hpp"
#include "core/src/focus/lens_drive.hpp"
#include "core/src/rendering/dehaze.hpp"
#include "core/src/rendering/parameter_builder.hpp"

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
  [[nodiscard]] FrameParameters isp_parameters(const Decision& decision, const Capture& capture) {
    return parameter_builder_.build(decision, capture, capture.measured_first ? clipped_luminance_ : std::nullopt);
  }

 private:
  /// What the steps of one frame read.
  struct RawFrameInput {
    const Statistics& statistics;
    const Capture& capture;
    Duration elapsed;   ///< Since the frame before.
    CoarseZones zones;  ///< Metering takes passing lights out of them.
  };

  void apply_fixed_settings();
  /// The frequency whose flicker is avoided; 0 for none.
  [[nodiscard]] int mains_hz() const;
  [[nodiscard]] Exposure planned_exposure() const;
  [[nodiscard]] bool is_too_bright_for_anti_flicker(const Metering& metering, const Exposure& planned) const;

  // The steps of a raw frame, in their order.
  void run_algorithms(const Capture& capture, Duration elapsed, Observation& observation);
  void run_exposure(RawFrameInput& frame, Observation& observation);
  void run_white_balance(const RawFrameInput& frame, Observation& observation);
  void run_focus(const RawFrameInput& frame);
  void run_user_algorithm(chorus_role role, const RawFrameInput& frame, Observation& observation);
  void update_conditions(const RawFrameInput& frame, const Exposure& planned, const Observation& observation);
  void report_excess_light(const Exposure& planned, Observation& observation);
  void drive_motors();
  [[nodiscard]] ControlStatus status(const Capture& capture, const Metering& metering) const;
  [[nodiscard]] std::vector<LogRecord> explain(const Exposure& planned) const;

  SourceInfo source_;
  std::shared_ptr<const Motors> motors_;
  std::shared_ptr<const ControlSettings> settings_;
  bool explaining_ = false;
  IntervalTimer interval_timer_;

  SceneMeter meter_;
  FlickerDetector flicker_;
  HdrRatio hdr_ratio_;
  AutoExposure exposure_;
  std::optional<double> clipped_luminance_;  ///< Of what clips in the last frame, while a step of the light is hidden.
  ExposureSplitter splitter_;
  bool excess_light_reported_ = false;

  AutoWhiteBalance white_;
  AutoFocus focus_;
  LensDrive lens_;
  DayNight day_night_;
  HazeEstimator haze_;
  ParameterBuilder parameter_builder_;

  // Both by `chorus_role`.
  std::array<UserAlgorithm, 3> user_algorithms_{UserAlgorithm(CHORUS_ROLE_AE), UserAlgorithm(CHORUS_ROLE_AWB),
                                                UserAlgorithm(CHORUS_ROLE_AF)};
  std::array<bool, 3> user_answered_{};

  Decision proposal_;
  double focus_target_ = 0;
  Actuators actuators_;
};

}  // namespace chorus
