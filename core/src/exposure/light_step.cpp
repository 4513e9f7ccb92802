#include "core/src/exposure/light_step.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/internal/base/median.hpp"

namespace chorus {
namespace {

// A fifth of an EV. Smaller changes may be noise or a wrong gain table, and the filter hides most of them anyway.
constexpr float least_step_factor = 1.15F;
// With fewer measurable zones, so much of the frame has clipped that digital gain cannot save it.
constexpr double least_measurable_share = 0.2;
// This share of the zones may go against the step at either end, as where an object or a lamp moves.
constexpr double outlier_share = 0.2;
// The others must agree within this share of the step.
constexpr double most_disagreement = 0.5;

bool clips(const Zone& zone) {
  // With fewer clipped pixels, a zone's mean is still about right.
  constexpr float harmless_share = 0.05F;
  return zone.clipped >= harmless_share;
}

bool is_measurable(const Zone& zone) {
  // A few steps of a 12-bit sensor.
  constexpr float least_signal = 1e-3F;
  return zone.mean.g > least_signal && !clips(zone);
}

}  // namespace

LightStep LightStepDetector::observe(const CoarseZones& zones, float scale) {
  last_zones_.resize(zones.zones.size());
  LightStep step{step_ev(zones, scale)};
  const auto light = static_cast<float>(std::exp2(step.ev));
  // Once the sensor has answered, whatever still clips is no longer the step's doing.
  const bool sensor_unchanged = std::exchange(last_scale_, scale) * least_step_factor > scale;
  const bool remembers = step.ev > 0 || sensor_unchanged;
  float lost_signal = 0;
  float clipped = 0;
  for (std::size_t i = 0; i < last_zones_.size(); ++i) {
    const Zone& zone = zones.zones[i];
    float level = zone.mean.g * scale;
    if (clips(zone) && remembers) {
      level = std::max(level, last_zones_[i].level * light);
      lost_signal += level / scale - zone.mean.g;
      clipped += zone.clipped;
    }
    last_zones_[i] = {level, is_measurable(zone)};
  }
  step.clipped_signal += clipped > 0 ? lost_signal / clipped : 0;
  return step;
}

double LightStepDetector::step_ev(const CoarseZones& zones, float scale) {
  ratios_.clear();
  std::size_t changed = 0;
  for (std::size_t i = 0; i < last_zones_.size(); ++i) {
    if (last_zones_[i].measurable && is_measurable(zones.zones[i])) {
      const float ratio = ratios_.emplace_back(zones.zones[i].mean.g * scale / last_zones_[i].level);
      changed += ratio > least_step_factor || ratio * least_step_factor < 1 ? 1 : 0;
    }
  }
  const auto measurable = static_cast<double>(ratios_.size());
  if (ratios_.empty() || measurable < least_measurable_share * static_cast<double>(last_zones_.size()) ||
      static_cast<double>(changed) < (1 - outlier_share) * measurable) {
    return 0;
  }
  const double median_ev = std::log2(median(ratios_));
  const float low = quantile(ratios_, outlier_share);
  const float high = quantile(ratios_, 1 - outlier_share);
  return std::log2(high / low) <= most_disagreement * std::abs(median_ev) ? median_ev : 0;
}

}  // namespace chorus
