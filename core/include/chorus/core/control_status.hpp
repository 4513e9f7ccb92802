#pragma once

#include <optional>

#include "chorus/core/sensor.hpp"

#pragma GCC visibility push(default)
namespace chorus {

enum class FocusState {
  none,  ///< The camera has no focus motor.
  held,  ///< At a position that the settings give.
  searching,
  focused,
  failed,  ///< The scene shows no contrast.
};

/// What a raw camera's 3A made of a frame.
struct ControlStatus {
  double lux = 0;  ///< The light on a scene of average reflectance. With a DC-iris, what passes it.
  bool exposure_converged = false;
  bool white_converged = false;
  int mains_hz = 0;  ///< 50 or 60 while the flicker of those mains is avoided; else 0.
  bool night = false;
  FocusState focus_state = FocusState::none;
  double focus = 0;       ///< Where the lens was, from 0 at infinity to 1 at macro.
  Actuators actuators;    ///< What they were told after the frame.
  double flicker_hz = 0;  ///< The frequency of the light whose flicker is avoided, such as 100 on 50 Hz mains; or 0.
};

}  // namespace chorus
#pragma GCC visibility pop
