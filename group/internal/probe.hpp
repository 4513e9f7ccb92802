#pragma once

#include "group/internal/rig_spec.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// What a sensor really does, measured in its own pictures.
struct ProbeResult {
  ControlDelays delays;
  double exposure_slope = 1;  ///< How far the signal moves with the shutter time, where 1 is in proportion.
  double gain_slope = 1;      ///< The same against its gain table.
  double worst_error = 0;     ///< The largest share by which a step missed its signal.
  double black_level = 0;     ///< As a share of full scale.
};

/// That needs exposure controls, and one exposure in each frame.
[[nodiscard]] bool can_be_probed(const RigCamera& camera);

/// Drives a camera's sensor alone, on a scene that must keep still. Throws `InputError` if the camera has no exposure
/// controls, and `Error` if its pictures do not follow them.
[[nodiscard]] ProbeResult probe(const RigCamera& camera);

/// From how the frames lengthen with their lines, in any light. Nothing if they do not. Throws as `probe` does.
[[nodiscard]] std::optional<Seconds> measure_line_time(const RigCamera& camera);

}  // namespace chorus
#pragma GCC visibility pop
