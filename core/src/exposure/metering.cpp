#include "core/src/exposure/metering.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/internal/colour/colour.hpp"
#include "core/internal/exposure/ae_settings.hpp"

namespace chorus {
namespace {

constexpr double highlight_share = 0.01;
constexpr double darkest_signal = 1e-4;

double highlight_from_zones(const CoarseZones& coarse) {
  // A zone's mean hides its brightest pixels.
  constexpr float hidden = 1.3F;
  float top = 0;
  for (const Zone& zone : coarse.zones) {
    top = std::max(top, brightest(zone.mean));
  }
  return std::min(1.F, top * hidden);
}

double measured_highlight(const CoarseZones& coarse, const Statistics& statistics) {
  const auto& bins = statistics.histogram;
  double above = highlight_share * std::accumulate(bins.begin(), bins.end(), 0.0);
  if (above == 0) {
    return highlight_from_zones(coarse);
  }
  std::size_t bin = bins.size() - 1;
  for (; bin > 0 && bins[bin] < above; --bin) {
    above -= bins[bin];
  }
  return (static_cast<double>(bin) + 1 - above / std::max(1U, bins[bin])) / Statistics::histogram_bins;
}

}  // namespace

std::vector<float> ZoneWeights::spread_over(Size zones) const {
  std::vector<float> spread(zones.area(), values.empty() ? 1 : 0);
  // Each pair of cells shares as much weight as it shares area, so even the smallest spot counts.
  const auto shared = [](int a, int as, int b, int bs) {
    return std::max(0, std::min((a + 1) * bs, (b + 1) * as) - std::max(a * bs, b * as));
  };
  for (int from = 0; from < std::ssize(values); ++from) {
    for (int to = 0; to < std::ssize(spread); ++to) {
      spread[to] +=
          values[from] * static_cast<float>(shared(from % grid.width, grid.width, to % zones.width, zones.width) *
                                            shared(from / grid.width, grid.height, to / zones.width, zones.height));
    }
  }
  return spread;
}

Metering meter(const CoarseZones& zones, std::span<const float> weights, const Statistics& statistics,
               double luminance_per_signal, double reach) {
  // The mean of square roots gives sky and lamps less say than a plain mean would, and black bodywork less than a log.
  float roots = 0;
  float clipped = 0;
  float total = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    roots += weights[i] * std::sqrt(std::clamp(zones.zones[i].mean.g, 0.F, 1.F));
    clipped += weights[i] * zones.zones[i].clipped;
    total += weights[i];
  }
  const double count = total;
  const double level = std::max(roots / count * roots / count, darkest_signal);
  float dark_roots = 0;
  float dark_total = 1e-20F;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const float weight = zones.zones[i].mean.g <= level * 1.001 ? weights[i] : 0;
    dark_roots += weight * std::sqrt(std::max(zones.zones[i].mean.g, 0.F));
    dark_total += weight;
  }
  const double shadows = std::clamp<double>(dark_roots / dark_total * dark_roots / dark_total, level / 16, level);

  // Clipped highlights are brighter than they look. The more there are, the further past clipping they tend to be.
  const double share = clipped / count;
  const double highlight = measured_highlight(zones, statistics);
  const double beyond = highlight > 0.98 ? 1 + std::min(1.0, 8 * share) : 1;
  return {level * luminance_per_signal, std::max(highlight * beyond * reach, level) * luminance_per_signal,
          shadows * luminance_per_signal, share};
}

}  // namespace chorus
