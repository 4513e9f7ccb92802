#include "core/src/exposure/glare.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/base/median.hpp"

namespace chorus {

bool GlareFilter::apply(CoarseZones& coarse, float scale) {
  constexpr float floor = 1e-4F;
  constexpr float lit_up = 1.25F;
  constexpr int frames_to_stay = 60;
  const auto level_of = [&](const Zone& zone) { return std::max(zone.mean.g, floor) * scale; };

  memories_.resize(coarse.zones.size());
  changes_.clear();
  for (std::size_t i = 0; i < memories_.size(); ++i) {
    changes_.push_back(level_of(coarse.zones[i]) / std::max(memories_[i].level, 1e-20F));
  }
  // When much of the view changes, or parts of it darken, it is the light or the scene, and nothing is held back.
  const auto brighter = std::ranges::count_if(changes_, [&](float change) { return change > lit_up; });
  const auto darker = std::ranges::count_if(changes_, [&](float change) { return change < 1 / lit_up; });
  const bool steady = 3 * brighter + 30 * darker < std::ssize(changes_);
  const float common = steady ? median(changes_) : 1;

  bool any = false;
  for (std::size_t i = 0; i < memories_.size(); ++i) {
    Memory& memory = memories_[i];
    Zone& zone = coarse.zones[i];
    const float expected = memory.level * common;
    if (steady && memory.measured && level_of(zone) > lit_up * expected && ++memory.lit_for < frames_to_stay) {
      zone = {zone.mean * (expected / level_of(zone)), 0};
      memory.level = expected;
      any = true;
    } else {
      // A light that creeps into a zone must not become its usual level on the way.
      const bool creeping = steady && memory.measured && level_of(zone) > expected && memory.lit_for < frames_to_stay;
      memory = {creeping ? std::lerp(expected, level_of(zone), 0.1F) : level_of(zone), 0, zone.clipped < 0.05F};
    }
  }
  return any;
}

}  // namespace chorus
