#pragma once

#include "core/src/control/developer.hpp"
#include "core/src/control/flicker.hpp"
#include "core/src/control/glare.hpp"
#include "core/src/control/lens_drive.hpp"
#include "core/src/control/shutter.hpp"

namespace chorus {

/// One sensor's 3A. It has no thread, clock or I/O.
class Context {
 public:
  Context(const CameraSpec& camera, SourceInfo source, const std::shared_ptr<const ControlSettings>& settings);

  /// Takes other settings from the next observation on. What they fix shows in `proposal` at once.
  void configure(const std::shared_ptr<const ControlSettings>& settings);

  /// Call once for each frame as it ends, with the exposures filled in. Adds where the lens and the filter were.
  void complete(Capture& capture);
  [[nodiscard]] Observation observe(std::shared_ptr<const Statistics> statistics, const Capture& capture);
  /// The last proposal, or a fair guess before the first frame.
  [[nodiscard]] const Decision& proposal() const { return proposal_; }

  /// The registers that capture as decided. The actuators follow the decision too.
  [[nodiscard]] Registers commit(const Decision& decision);
  [[nodiscard]] const Actuators& actuators() const { return actuators_; }

  [[nodiscard]] Development develop(const Decision& decision, const Capture& capture) {
    return developer_.develop(decision, capture);
  }

 private:
  [[nodiscard]] int mains_hz() const;
  [[nodiscard]] double likeliest_exposure(const Capture& capture, double signal) const;
  void observe_exposure(CoarseZones& zones, const Capture& capture, Observation& seen);
  void observe_conditions(const CoarseZones& zones, const Capture& capture, Observation& seen);
  void consult_guests(const Capture& capture, Observation& seen, double& focus);

  SourceInfo source_;
  std::shared_ptr<const Motors> motors_;
  std::shared_ptr<const ControlSettings> settings_;
  Shutter shutter_;
  Developer developer_;
  LensDrive lens_;

  std::vector<float> weights_;  ///< For each zone that is metered.
  double last_level_ = 0;
  GlareFilter glare_;
  FlickerDetector flicker_;
  bool too_bright_ = false;
  AutoExposure exposure_;
  Follower hdr_ratio_ev_;
  Follower haze_ev_;
  AutoWhite white_;
  AutoFocus focus_;
  DayNight day_night_;
  std::array<Guest, 3> guests_{Guest(CHORUS_ROLE_AE), Guest(CHORUS_ROLE_AWB), Guest(CHORUS_ROLE_AF)};

  Decision proposal_;
  Actuators actuators_;
};

}  // namespace chorus
