#pragma once

#include "hw/src/isp/software_isp.hpp"
#include "hw/src/sim/imager.hpp"
#include "hw/src/sim/onboard_control.hpp"

namespace chorus {

/// The ISP inside a simulated processed camera. It exposes and balances for its own view, and delivers sRGB as YUV.
class OnboardIsp {
 public:
  explicit OnboardIsp(const SimulatedUnit& unit);

  /// Lets exposure and white balance settle on the scene at a time, as a camera does before it streams.
  void settle(Imager& imager, Seconds time);
  /// Takes a frame and meters it. `picture` may be null: the camera runs on when its frames are not taken.
  void capture(Imager& imager, const Imager::Shot& shot, Image* picture);

  /// What the camera now wants of its sensor.
  [[nodiscard]] Registers registers() const { return control_.registers(); }

 private:
  const SimulatedUnit& unit_;
  OnboardControl control_;
  SoftwareIsp isp_;
  std::shared_ptr<Image> raw_;
  IspJob job_;
};

}  // namespace chorus
