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
constexpr double least_measurable_share = 0.3;
// This share of the zones may go against the step at either end, as where an object or a lamp moves.
constexpr double outlier_share = 0.2;
// The others must agree within this share of the step.
constexpr double most_disagreement = 0.5;

bool is_measurable(const Zone& zone) {
  // A few steps of a 12-bit sensor.
  constexpr float least_signal = 1e-3F;
  constexpr float most_clipped = 0.05F;
  return zone.mean.g > least_signal && zone.clipped < most_clipped;
}

}  // namespace

double LightStepDetector::detect(const CoarseZones& zones, float scale) {
  levels_.resize(zones.zones.size());
  ratios_.clear();
  std::size_t changed = 0;
  for (std::size_t i = 0; i < levels_.size(); ++i) {
    const Zone& zone = zones.zones[i];
    const float level = is_measurable(zone) ? zone.mean.g * scale : 0;
    if (const float before = std::exchange(levels_[i], level); before > 0 && level > 0) {
      const float ratio = ratios_.emplace_back(level / before);
      changed += ratio > least_step_factor || ratio * least_step_factor < 1 ? 1 : 0;
    }
  }
  const auto measurable = static_cast<double>(ratios_.size());
  if (ratios_.empty() || measurable < least_measurable_share * static_cast<double>(levels_.size()) ||
      static_cast<double>(changed) < (1 - outlier_share) * measurable) {
    return 0;
  }
  const double step_ev = std::log2(median(ratios_));
  const float low = quantile(ratios_, outlier_share);
  const float high = quantile(ratios_, 1 - outlier_share);
  return std::log2(high / low) <= most_disagreement * std::abs(step_ev) ? step_ev : 0;
}

}  // namespace chorus
