#include "core/src/exposure/scene_meter.hpp"

#include <algorithm>
#include <cmath>

#include "core/src/exposure/metering.hpp"

namespace chorus {

MeteredFrame SceneMeter::measure(const ControlSettings& settings, const Statistics& statistics, CoarseZones& zones,
                                 const Capture& capture, double hdr_range, Seconds elapsed) {
  if (weights_.size() != zones.zones.size()) {
    weights_ = settings.ae.weights.spread_over(zones.grid);
  }
  const double signal = metered_signal(zones, weights_);
  const TotalExposure exposure = likeliest_exposure(capture, signal);
  last_level_ = signal / exposure.count();

  MeteredFrame frame{.exposure = exposure * settings.tuning.sensitivity,
                     .hdr_range = hdr_range,
                     .mistimed = exposure != capture.exposure.total()};
  const auto scale = static_cast<float>(1 / exposure.count());
  // While it is in doubt which exposure took a frame, its levels prove no step, to it or from it.
  if (capture.measured_first && !frame.mistimed) {
    frame.light_step = light_steps_.observe(zones, scale);
  } else {
    light_steps_ = {};
  }
  frame.glare = glare_.apply(zones, scale, elapsed);
  frame.metering = meter(zones, weights_, statistics, 1 / frame.exposure.count(), hdr_range);
  return frame;
}

// A data sheet's delays are often a frame off. A frame that is divided by the wrong exposure looks like a change of
// light, and AE would chase that for ever. So the times and gains of the neighbouring frames are tried too, and the
// pair that implies the least change of light wins.
TotalExposure SceneMeter::likeliest_exposure(const Capture& capture, double signal) const {
  // An error below this factor, 0.1 EV, dies away by itself, and is more likely a real change of light.
  constexpr double least_suspect_change = 1.07;
  const auto implied_change = [&](TotalExposure exposure) {
    const double ratio = signal / exposure.count() / last_level_;
    return std::max(ratio, 1 / ratio);
  };
  TotalExposure likeliest = capture.exposure.total();
  if (last_level_ <= 0 || implied_change(likeliest) < least_suspect_change) {
    return likeliest;
  }
  // Another exposure is believed only if it explains more than half of the change, in EV.
  double least_change = std::sqrt(implied_change(likeliest));
  for (const Exposure* time_from : {&capture.before, &capture.exposure, &capture.after}) {
    for (const Exposure* gain_from : {&capture.before, &capture.exposure, &capture.after}) {
      const TotalExposure candidate = time_from->time * time_from->iris * gain_from->analog_gain;
      if (implied_change(candidate) < least_change) {
        least_change = implied_change(candidate);
        likeliest = candidate;
      }
    }
  }
  return likeliest;
}

}  // namespace chorus
