#include "group/src/stitch/residual_memory.hpp"

#include <cmath>

#include "core/internal/base/smoothing.hpp"

namespace chorus {
namespace {

/// The shares that one set has in the running means of a link's patches.
struct MemoryRates {
  float still;
  float streaming;
  float unrest;
};

MemoryRates memory_rates(Seconds elapsed, Seconds age, bool windowed) {
  // Long enough to average noise away, and for a passer-by to pass.
  // The error of coarse zones averages away only as the scene changes, which takes longer.
  const Seconds still_time_constant{windowed ? 1.5 : 0.32};
  // About the time that the ground takes to cross a patch.
  constexpr Seconds streaming_time_constant{0.05};
  constexpr Seconds unrest_time_constant{0.5};
  // Each is a plain mean of all sets so far, until its time constant gives a new one more weight than that.
  const auto rate = [&](Seconds time_constant) {
    return static_cast<float>(std::max(smoothing_share(elapsed, time_constant), elapsed / (age + elapsed)));
  };
  return {rate(still_time_constant), rate(streaming_time_constant), rate(unrest_time_constant)};
}

// The longer ago a patch was last seen, the more its residual may rightly have changed. This is that, as a variance.
float staleness(Seconds elapsed) {
  // At video rates a patch shows much the same from set to set.
  constexpr Seconds video_period{0.04};
  return static_cast<float>(std::max(elapsed, video_period) / video_period);
}

void update_unrest(PatchEvidence& patch, LogGain surprise, float rate) {
  // No change counts for more. So an object that arrives and stays, which is one change, hardly stirs its patch.
  constexpr float largest_change_ev = 0.15F;
  const float change = std::min(squared_length(surprise - patch.unremembered), largest_change_ev * largest_change_ev);
  patch.unrest += (change - patch.unrest) * rate;
}

}  // namespace

void remember_residuals(const Link& link, std::span<PatchEvidence> evidence, LogGain shift, Seconds age) {
  // A residual that changes by this much from set to set is half way to streaming. Noise stays below it.
  constexpr float streaming_ev = 0.03F;
  // What the first frames said must not be defended against the next.
  const bool starting = age < start_up_time;
  const MemoryRates rates = memory_rates(link.elapsed, age, link.windowed);
  const float stale = staleness(link.elapsed);
  const float per_stale = 1 / std::sqrt(stale);
  for (PatchEvidence& patch : link.of(evidence)) {
    const float motion = link.processed ? patch.unrest / (streaming_ev * streaming_ev) : 0;
    const float streaming = motion / (1 + motion);
    if (patch.quality <= 0) {
      // What cannot be seen keeps its memory only as far as the scene stands still.
      patch.confidence *= 1 - rates.streaming * streaming;
      continue;
    }
    const LogGain residual = patch.residual + shift;
    const LogGain surprise = residual - patch.remembered;
    float share = 1;
    if (patch.confidence > 0) {
      // What fits neither the model nor the memory is passing by.
      const float belief = std::max(agreement(residual * per_stale), agreement(surprise / std::sqrt(stale + motion)));
      const float still_rate = rates.still * std::min(1.F, patch.quality / patch.confidence);
      share = starting ? rates.streaming : belief * std::lerp(still_rate, rates.streaming, streaming);
      update_unrest(patch, surprise, rates.unrest);
    }
    patch.remembered += surprise * share;
    patch.unremembered = surprise * (1 - share);
    patch.confidence += (patch.quality - patch.confidence) * share;
  }
}

}  // namespace chorus
