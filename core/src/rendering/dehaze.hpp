#pragma once

#include "core/internal/base/median.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {

/// The veil over a scene, in the units of its zones. Most scenes have something nearly black; haze lifts that too.
[[nodiscard]] inline double veil_of(const Statistics& statistics, Rgb white_balance) {
  constexpr double left_on = 0.15;
  const CoarseZones coarse = coarsen(statistics, {64, 48});
  std::vector<float> darks;
  darks.reserve(coarse.zones.size());
  for (const Zone& zone : coarse.zones) {
    darks.push_back(darkest(zone.mean * white_balance));
  }
  return std::max(1e-6, quantile(darks, 0.01) * (1 - left_on));
}

}  // namespace chorus
