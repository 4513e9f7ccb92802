#pragma once

#include "core/internal/exposure/exposure_splitter.hpp"
#include "core/internal/exposure/flicker.hpp"
#include "core/internal/exposure/glare.hpp"
#include "core/internal/focus/lens_drive.hpp"
#include "core/internal/rendering/parameter_builder.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// One sensor's 3A. It has no thread, clock or I/O.
class Context {
 public:
  Context(const CameraSpec& camera, SourceInfo source, const std::shared_ptr<const ControlSettings>& settings);

  /// Takes other settings from the next observation on. What they fix shows in `proposal` at once.
  void configure(const std::shared_ptr<const ControlSettings>& settings);

  /// Whether observations explain their decisions. That costs time, so it is off at first.
  void set_explaining(bool explaining) { explaining_ = explaining; }

  /// Call once for each frame as it ends, with the exposures filled in. Adds where the lens and the filter were.
  void complete(Capture& capture);
  [[nodiscard]] Observation observe(std::shared_ptr<const Statistics> statistics, const Capture& capture);
  /// The last proposal, or a fair guess before the first frame.
  [[nodiscard]] const Decision& proposal() const { return proposal_; }

  /// The registers that capture as decided. The actuators follow the decision too.
  [[nodiscard]] Registers commit(const Decision& decision);
  [[nodiscard]] const Actuators& actuators() const { return actuators_; }

  [[nodiscard]] FrameParameters isp_parameters(const Decision& decision, const Capture& capture) {
    return parameter_builder_.build(decision, capture);
  }

 private:
  [[nodiscard]] int mains_hz() const;
  [[nodiscard]] double likeliest_exposure(const Capture& capture, double signal) const;
  void observe_exposure(CoarseZones& zones, const Capture& capture, Observation& seen);
  void observe_conditions(const CoarseZones& zones, const Capture& capture, Observation& seen);
  void run_user_algorithms(const Capture& capture, Observation& seen, double& focus);

  SourceInfo source_;
  std::shared_ptr<const Motors> motors_;
  std::shared_ptr<const ControlSettings> settings_;
  ExposureSplitter splitter_;
  ParameterBuilder parameter_builder_;
  LensDrive lens_;

  std::vector<float> weights_;  ///< For each zone that is metered.
  double last_level_ = 0;
  GlareFilter glare_;
  FlickerDetector flicker_;
  bool too_bright_ = false;
  bool explaining_ = false;
  AutoExposure exposure_;
  DeadbandFilter hdr_ratio_ev_;
  DeadbandFilter haze_ev_;
  AutoWhiteBalance white_;
  AutoFocus focus_;
  DayNight day_night_;
  std::array<UserAlgorithm, 3> user_algorithms_{UserAlgorithm(CHORUS_ROLE_AE), UserAlgorithm(CHORUS_ROLE_AWB),
                                                UserAlgorithm(CHORUS_ROLE_AF)};

  Decision proposal_;
  Actuators actuators_;
};

}  // namespace chorus
#pragma GCC visibility pop
