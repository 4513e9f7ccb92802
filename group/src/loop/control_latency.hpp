#pragma once

#include <vector>

#include "group/internal/rig_spec.hpp"

namespace chorus {

/// How many sets a decision needs to reach one camera's frames, counted from the next set to begin.
struct ControlLatency {
  /// The sensor is asked for it from this set on. In a group, the cameras that run at the rate of the sets all wait
  /// for the longest delay among them, so that a change shows in one set.
  int request = 0;
  /// Rendering counts on it from this set on.
  int rendering = 0;
  /// Every frame has it from this set on. A camera that is slower than the sets needs more than `request`.
  int worst_case = 0;
};

/// For each camera: its sensor's delays, if it has controls.
using SensorDelays = std::vector<std::optional<ControlDelays>>;

[[nodiscard]] SensorDelays described_delays(const RigSpec& rig);
/// One for each camera.
[[nodiscard]] std::vector<ControlLatency> control_latencies(const RigSpec& rig, const SensorDelays& delays);

}  // namespace chorus
