#pragma once

#include <optional>
#include <span>

#include "core/src/white_balance/colour_histogram.hpp"

// The light is the mean of a posterior over the lattice. A colour's probability is the product of
//
//   its prior  ·  the share of the brightest zones that are near it  ·  exp(filter ⋆ histograms),
//
// where the filter is learned from real scenes. It sees colours only relative to the light, so it suits any sensor.
namespace chorus {

/// `ColourHistogram::filter_size` taps, row by row.
using LightFilter = std::span<const ColourHistogram::Bin>;

/// The filter that tests/training made.
[[nodiscard]] LightFilter learned_filter();

struct LightCandidate {
  int column = 0;
  int row = 0;
  float probability = 0;
};

/// The colours that the light may have. Their probabilities sum to 1.
[[nodiscard]] std::vector<LightCandidate> light_posterior(const ColourHistogram& histogram, std::vector<float> prior,
                                                          LightFilter filter);
[[nodiscard]] Chroma mean_light(std::span<const LightCandidate> posterior, const ChromaLattice& lattice);
/// A view that is all of one colour, close to the light's, is most likely a grey card. Makes that exactly grey.
[[nodiscard]] Chroma favour_plain_surface(std::span<const ZoneColour> colours, Chroma light);

/// The light that best explains the colours. `lux` is absent where the light level is unknown.
[[nodiscard]] WhitePoint estimate_white(std::span<const ZoneColour> colours, const ColourModel& model,
                                        std::optional<double> lux);

}  // namespace chorus
