#include "group/src/loop/control_latency.hpp"

#include <algorithm>
#include <cmath>

#include "sync/internal/delayed_controls.hpp"
#include "sync/internal/set_assembler.hpp"

namespace chorus {
namespace {

// A group's pictures wait no longer than this for a slow camera. One at 10 fps still makes it.
constexpr Seconds longest_rendering_delay{0.3};

int delay_in_frames(const RigCamera& camera, const std::optional<ControlDelays>& delays) {
  if (!delays) {
    return 0;
  }
  const bool changes_frame_length = camera.control->ae.min_fps.has_value();
  return changes_frame_length ? longest_delay(*delays) : std::max(delays->exposure, delays->gain);
}

}  // namespace

SensorDelays described_delays(const RigSpec& rig) {
  SensorDelays delays;
  for (const RigCamera& camera : rig.cameras) {
    const auto& mode = camera.source->info().mode;
    delays.push_back(mode ? std::optional(mode->delays) : std::nullopt);
  }
  return delays;
}

std::vector<ControlLatency> control_latencies(const RigSpec& rig, const SensorDelays& delays) {
  const Seconds set_period = shortest_period(rig);
  const bool alone = rig.mode == GroupMode::independent;
  int common_delay = 0;
  for (std::size_t index = 0; index < rig.cameras.size(); ++index) {
    if (const RigCamera& camera = rig.cameras[index]; is_same_rate(camera.spec.period, set_period)) {
      common_delay = std::max(common_delay, delay_in_frames(camera, delays[index]));
    }
  }

  std::vector<ControlLatency> latencies;
  for (const RigCamera& camera : rig.cameras) {
    const int delay = delay_in_frames(camera, delays[latencies.size()]);
    const int request = alone ? delay : common_delay;
    int worst_case = request;
    if (delay > 0 && !is_same_rate(camera.spec.period, set_period)) {
      // The write waits for the camera's next frame, which can be a whole period away.
      constexpr double rounding_error = 1e-6;
      const double sets = (delay + 1) * (camera.spec.period / set_period);
      worst_case = std::max(request, static_cast<int>(std::ceil(sets - rounding_error)) - 1);
    }
    const int patience = std::max(request, static_cast<int>(longest_rendering_delay / set_period));
    latencies.push_back({request, alone ? worst_case : std::min(worst_case, patience), worst_case});
  }
  return latencies;
}

}  // namespace chorus
