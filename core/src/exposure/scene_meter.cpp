#include "core/src/exposure/scene_meter.hpp"

#include "core/src/exposure/metering.hpp"

namespace chorus {

MeteredFrame SceneMeter::measure(const ControlSettings& settings, const Statistics& statistics, CoarseZones& zones,
                                 const Capture& capture, double hdr_range, Seconds elapsed) {
  if (weights_.size() != zones.zones.size()) {
    weights_ = settings.ae.weights.spread_over(zones.grid);
  }
  const TotalExposure exposure = capture.exposure.total();
  MeteredFrame frame{.exposure = exposure * settings.tuning.sensitivity, .hdr_range = hdr_range};
  const auto scale = static_cast<float>(1 / exposure.count());
  if (capture.measured_first) {
    frame.light_step = light_steps_.observe(zones, scale);
  } else {
    light_steps_ = {};
  }
  frame.glare = glare_.apply(zones, scale, elapsed);
  frame.metering = meter(zones, weights_, statistics, 1 / frame.exposure.count(), hdr_range);
  return frame;
}

}  // namespace chorus
