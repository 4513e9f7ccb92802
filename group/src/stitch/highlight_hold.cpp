#include "group/src/stitch/highlight_hold.hpp"

#include <cmath>

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/highlights.hpp"

namespace chorus {
namespace {

// An exposure that has not come back after the first time is meant to stay, and the hold fades out by the second.
constexpr Seconds full_hold_time{0.45};
constexpr Seconds longest_hold{1.5};

// Whether a zone is what a step by the factor `step` makes of the one before. If not, the scene has changed there.
bool shows_the_same(const Zone& before, const Zone& now, float step) {
  constexpr float tolerance = 1.15F;
  const float unclipped = luma(before.mean) * step;
  const float level = luma(now.mean);
  const float least = std::lerp(unclipped, std::min(unclipped, luma(before.mean)), now.clipped);
  const float most = std::lerp(unclipped, std::max(unclipped, luma(before.mean)), before.clipped);
  return level * tolerance > least && level < most * tolerance;
}

// From 0 to 1. A lamp in a dark zone is not held, since the gain that it needs would light up what surrounds it.
float bright_share(const Zone& before, const Zone& now) {
  constexpr float dark = 0.25F;
  constexpr float bright = 0.5F;
  return std::clamp((std::max(brightest(before.mean), brightest(now.mean)) - dark) / (bright - dark), 0.F, 1.F);
}

// The change of colour that makes `gain` give a zone the hue that is `wanted`.
Rgb tint_towards(Rgb wanted, Rgb zone, Rgb gain) {
  // Keeps a channel that is nearly black from deciding.
  constexpr Rgb floor = Rgb::all(0.05F);
  const Rgb ratio = (wanted + floor) / (corrected(zone, gain) + floor);
  // What has burnt out stays white under any gain.
  const float burnt = std::clamp((darkest(zone) - nearly_clipped) / (1 - nearly_clipped), 0.F, 1.F);
  return mix(ratio / luma(ratio), Rgb::all(1), burnt);
}

// The factor on `gain`, from 1 / `limit` to `limit`, that gives a zone the level that is `wanted`.
float factor_towards(float wanted, Rgb zone, Rgb gain, float limit) {
  // The level rises with the factor, so bisection finds it.
  constexpr int halvings = 6;
  float factor = 1;
  float stride = limit;
  for (int i = 0; i < halvings; ++i) {
    stride = std::sqrt(stride);
    factor *= luma(corrected(zone, gain * factor)) < wanted ? stride : 1 / stride;
  }
  return factor;
}

}  // namespace

bool HighlightHold::observe(const Statistics& statistics, float answer_ev, Seconds elapsed) {
  // A camera that adapts smoothly changes by less from frame to frame, and its highlights do not flash.
  constexpr float least_step_ev = 0.1F;
  const bool was_holding = holding_;
  if (holding_) {
    answer_ev_ += answer_ev;
    age_ += elapsed;
    holding_ = std::abs(answer_ev_) > least_step_ev / 2 && age_ < longest_hold;
  } else if (std::abs(answer_ev) > least_step_ev && elapsed < full_hold_time) {
    before_.swap(latest_);
    answer_ev_ = answer_ev;
    age_ = {};
    holding_ = true;
  }
  holding_ = holding_ && statistics.grid == grid_;
  grid_ = statistics.grid;
  latest_ = statistics.zones;
  return holding_ || was_holding;
}

Rgb HighlightHold::factor_at(float u, float v, Rgb gain, float step) const {
  const std::array<Tap, 4> taps = cell_taps(grid_, u, v);
  Rgb now;
  Rgb wanted;
  float held = 0;
  for (const Tap& tap : taps) {
    const Zone& before = before_[tap.index];
    const Zone& latest = latest_[tap.index];
    if (const float weight = tap.weight * bright_share(before, latest);
        weight > 0 && shows_the_same(before, latest, step)) {
      now += latest.mean * weight;
      wanted += corrected(before.mean, gain * step) * weight;
      held += weight;
    }
  }
  if (held <= 0) {
    return Rgb::all(1);
  }
  const Rgb tint = tint_towards(wanted / held, now / held, gain);
  const float factor = factor_towards(luma(wanted) / held, now / held, gain * tint, std::max(step, 1 / step));
  return mix(Rgb::all(1), tint * factor, held);
}

void HighlightHold::apply(GainMesh& mesh, Rgb plain) const {
  if (!holding_) {
    return;
  }
  // The mean of a zone hides some of the roll-off of its brightest pixels, so the full factor would overshoot.
  constexpr double full_strength = 0.9;
  const auto strength =
      static_cast<float>(full_strength * std::min(1.0, (longest_hold - age_) / (longest_hold - full_hold_time)));
  const float step = std::exp2(-answer_ev_);
  for (int y = 0; y < mesh.nodes.height; ++y) {
    for (int x = 0; x < mesh.nodes.width; ++x) {
      Rgb& gain = mesh.gains[mesh.nodes.index(x, y)];
      const Rgb factor =
          factor_at(node_position(x, mesh.nodes.width), node_position(y, mesh.nodes.height), plain * gain, step);
      gain = gain * mix(Rgb::all(1), factor, strength);
    }
  }
}

}  // namespace chorus
