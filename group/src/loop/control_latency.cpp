#include "group/src/loop/control_latency.hpp"

#include <algorithm>
#include <cmath>

#include "sync/internal/delayed_controls.hpp"
#include "sync/internal/set_assembler.hpp"

namespace chorus {
namespace {

// A group's pictures wait no longer than this for a slow camera. One at 10 fps still makes it.
constexpr Seconds longest_rendering_delay{0.3};

int delay_in_frames(const RigCamera& camera) {
  const auto& mode = camera.source->info().mode;
  if (!mode) {
    return 0;
  }
  const bool changes_frame_length = camera.control->ae.min_fps.has_value();
  return changes_frame_length ? longest_delay(mode->delays) : std::max(mode->delays.exposure, mode->delays.gain);
}

}  // namespace

std::vector<ControlLatency> control_latencies(const RigSpec& rig) {
  const Seconds set_period = shortest_period(rig);
  const bool alone = rig.mode == GroupMode::independent;
  int common_delay = 0;
  for (const RigCamera& camera : rig.cameras) {
    if (is_same_rate(camera.spec.period, set_period)) {
      common_delay = std::max(common_delay, delay_in_frames(camera));
    }
  }

  std::vector<ControlLatency> latencies;
  for (const RigCamera& camera : rig.cameras) {
    const int delay = delay_in_frames(camera);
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
