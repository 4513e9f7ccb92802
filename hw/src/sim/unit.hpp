#pragma once

#include "chorus/core/devices.hpp"
#include "core/internal/geometry/optics.hpp"
#include "core/internal/sensor/description.hpp"
#include "core/internal/sensor/motors.hpp"
#include "hw/src/isp/workers.hpp"
#include "hw/src/scenes/scene.hpp"
#include "hw/src/sim/events.hpp"

namespace chorus {

/// How one unit differs from its data sheet. Nothing outside the simulator may see this.
struct Truth {
  Rgb response = Rgb::all(1);
  double vignetting = 0;
  Rgb colour_shading;  ///< The share of each colour that the corner loses, beyond the vignetting.
  double veiling_glare = 0;
  double dye_shift_nm = 0;
  double clock_ppm = 0;
  double phase_us = 0;
  double jitter_us = 0;
  std::uint32_t first_sequence = 0;
  ControlDelays delays;
  double gain_error = 0;
  double defocus_px = 8;
  std::optional<Pose> pose;
};

/// All that makes up one simulated camera.
struct SimulatedUnit {
  ImageFormat format;  ///< Of its sensor.
  SensorDescription sensor;
  SensorMode mode;
  Motors motors;
  Optics optics;
  Truth truth;
  SceneSettings scene_settings;
  EventSchedule schedule;
  std::uint32_t seed = 0;
  std::shared_ptr<const Workers> workers;
  std::optional<ImageFormat> processed;  ///< What it delivers, if it has an ISP of its own.
};

}  // namespace chorus
