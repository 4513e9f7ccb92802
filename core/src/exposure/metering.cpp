#include "core/src/exposure/metering.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/internal/colour/colour.hpp"
#include "core/internal/exposure/ae_settings.hpp"

namespace chorus {
namespace {

// A weighted mean of square roots, squared. Sky and lamps count for less in it than in a plain mean, and black bodywork
// for less than in a mean of logs.
class RootMean {
 public:
  void add(float signal, float weight) {
    roots_ += weight * std::sqrt(std::clamp(signal, 0.F, 1.F));
    weights_ += weight;
  }

  [[nodiscard]] double value() const {
    const double mean = weights_ > 0 ? double{roots_} / weights_ : 0;
    return mean * mean;
  }

 private:
  float roots_ = 0;
  float weights_ = 0;
};

// The level of a frame in the units of its zones, always above zero.
double metered_signal(const CoarseZones& zones, std::span<const float> weights) {
  // A black frame must still ask for a finite exposure. This is under half a step of a 12-bit sensor.
  constexpr double least_signal = 1e-4;
  RootMean mean;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    mean.add(zones.zones[i].mean.g, weights[i]);
  }
  return std::max(mean.value(), least_signal);
}

// The level of the zones that are no brighter than the whole frame's `level`.
double shadow_signal(const CoarseZones& zones, std::span<const float> weights, double level) {
  // In an even scene, rounding must not put every zone above the level.
  constexpr double rounding_margin = 1.001;
  // Backlight compensation brightens by at most 4 EV, however black the shadows are.
  constexpr double most_contrast = 16;
  RootMean mean;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const float green = zones.zones[i].mean.g;
    mean.add(green, green <= level * rounding_margin ? weights[i] : 0);
  }
  return std::clamp(mean.value(), level / most_contrast, level);
}

double clipped_share(const CoarseZones& zones, std::span<const float> weights) {
  float clipped = 0;
  float total = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    clipped += weights[i] * zones.zones[i].clipped;
    total += weights[i];
  }
  return double{clipped} / total;
}

// For an ISP that has no histogram.
double highlight_from_zones(const CoarseZones& zones) {
  // A zone's brightest pixels are about this much above its mean.
  constexpr float peak_over_mean = 1.3F;
  float top = 0;
  for (const Zone& zone : zones.zones) {
    top = std::max(top, brightest(zone.mean));
  }
  return std::min(1.F, top * peak_over_mean);
}

// The signal that only the brightest hundredth of the pixels exceed.
double measured_highlight(const CoarseZones& zones, const Statistics& statistics) {
  constexpr double highlight_share = 0.01;
  const auto& bins = statistics.histogram;
  double to_pass = highlight_share * std::accumulate(bins.begin(), bins.end(), 0.0);
  if (to_pass == 0) {
    return highlight_from_zones(zones);
  }
  std::size_t bin = bins.size() - 1;
  for (; bin > 0 && bins[bin] < to_pass; --bin) {
    to_pass -= bins[bin];
  }
  return (static_cast<double>(bin) + 1 - to_pass / std::max(1U, bins[bin])) / Statistics::histogram_bins;
}

// Clipped highlights are brighter than they look. The more pixels clip, the further past clipping they tend to be.
double extrapolate_clipped(double highlight, double clipped) {
  // The histogram's top few bins count as clipped.
  constexpr double clipping_signal = 0.98;
  // From this share of clipped pixels on, highlights are taken to be a whole EV past clipping.
  constexpr double share_for_one_ev = 0.125;
  return highlight > clipping_signal ? highlight * (1 + std::min(1.0, clipped / share_for_one_ev)) : highlight;
}

// The length that cell `a` of `a_cells` and cell `b` of `b_cells` have in common, on an axis of a_cells * b_cells.
int common_length(int a, int a_cells, int b, int b_cells) {
  return std::max(0, std::min((a + 1) * b_cells, (b + 1) * a_cells) - std::max(a * b_cells, b * a_cells));
}

}  // namespace

// Each cell hands its weight to the zones by the area that they share, so even the smallest spot counts.
std::vector<float> ZoneWeights::spread_over(Size zones) const {
  std::vector<float> spread(zones.area(), values.empty() ? 1 : 0);
  for (int from = 0; from < std::ssize(values); ++from) {
    for (int to = 0; to < std::ssize(spread); ++to) {
      const int width = common_length(from % grid.width, grid.width, to % zones.width, zones.width);
      const int height = common_length(from / grid.width, grid.height, to / zones.width, zones.height);
      spread[to] += values[from] * static_cast<float>(width * height);
    }
  }
  return spread;
}

Metering meter(const CoarseZones& zones, std::span<const float> weights, const Statistics& statistics,
               double luminance_per_signal, double hdr_range) {
  const double level = metered_signal(zones, weights);
  const double clipped = clipped_share(zones, weights);
  const double highlight = extrapolate_clipped(measured_highlight(zones, statistics), clipped) * hdr_range;
  return {.level = level * luminance_per_signal,
          .highlight = std::max(highlight, level) * luminance_per_signal,
          .shadows = shadow_signal(zones, weights, level) * luminance_per_signal,
          .clipped = clipped};
}

}  // namespace chorus
