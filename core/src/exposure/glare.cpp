#include "core/src/exposure/glare.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/base/median.hpp"

namespace chorus {
namespace {

// A zone has changed when it is brighter or darker by this factor, a third of an EV. Noise stays below that.
constexpr float changed_factor = 1.25F;
// A light that stays in a zone for this long belongs to the scene.
constexpr Seconds longest_passing{2};
// A background rises this slowly, so that a light which creeps into a zone does not become its usual level.
constexpr Seconds background_rise_time{0.3164};
// With a larger share of clipped pixels, a zone's level is only a lower bound.
constexpr float most_reliable_clipping = 0.05F;

float zone_level(const Zone& zone, float scale) {
  // Ratios of signals below this are noise.
  constexpr float least_signal = 1e-4F;
  return std::max(zone.mean.g, least_signal) * scale;
}

}  // namespace

std::optional<float> GlareFilter::common_change(const CoarseZones& zones, float scale) {
  // A passing light brightens less than a third of the view, and darkens next to none of it.
  constexpr int brighter_weight = 3;
  constexpr int darker_weight = 30;
  // Before the first frame every background is zero.
  constexpr float least_level = 1e-20F;
  changes_.clear();
  for (std::size_t i = 0; i < backgrounds_.size(); ++i) {
    changes_.push_back(zone_level(zones.zones[i], scale) / std::max(backgrounds_[i].level, least_level));
  }
  const auto brighter = std::ranges::count_if(changes_, [](float change) { return change > changed_factor; });
  const auto darker = std::ranges::count_if(changes_, [](float change) { return change < 1 / changed_factor; });
  if (brighter_weight * brighter + darker_weight * darker >= std::ssize(changes_)) {
    return std::nullopt;
  }
  return median(changes_);
}

bool GlareFilter::apply(CoarseZones& zones, float scale, Seconds elapsed) {
  backgrounds_.resize(zones.zones.size());
  const std::optional<float> common = common_change(zones, scale);
  // Lights are hidden in every frame, but a fast camera updates its backgrounds only in some.
  const std::optional<Seconds> interval = decimator_.pick(elapsed);
  const auto rise = static_cast<float>(smoothing_share(interval.value_or(elapsed), background_rise_time));

  bool any_hidden = false;
  for (std::size_t i = 0; i < backgrounds_.size(); ++i) {
    Zone& zone = zones.zones[i];
    Background& background = backgrounds_[i];
    const float level = zone_level(zone, scale);
    const float expected = background.level * common.value_or(1);
    const bool comparable = common && background.reliable;
    const bool lit = comparable && level > changed_factor * expected;
    const Seconds lit_for = background.lit_for + interval.value_or(Seconds{});

    Background next{level, zone.clipped < most_reliable_clipping};
    if (lit && !has_lasted(lit_for, longest_passing, elapsed)) {
      zone = {zone.mean * (expected / level), 0};
      next = {expected, true, lit_for};
      any_hidden = true;
    } else if (comparable && !lit && level > expected) {
      next.level = std::lerp(expected, level, rise);
    }
    if (interval) {
      background = next;
    }
  }
  return any_hidden;
}

}  // namespace chorus
