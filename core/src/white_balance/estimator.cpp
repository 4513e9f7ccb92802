#include "core/src/white_balance/estimator.hpp"

#include <algorithm>
#include <limits>

#include "core/src/white_balance/light_prior.hpp"

namespace chorus {
namespace {

float filter_response(const ColourHistogram& histogram, int column, int row, LightFilter filter) {
  ColourHistogram::Bin sums{};
  histogram.under_filter(column, row, [&](const ColourHistogram::Bin& bin, std::size_t tap) {
    sums[0] += bin[0] * filter[tap][0];
    sums[1] += bin[1] * filter[tap][1];
  });
  const Quad sum = sums[0] + sums[1];
  return sum[0] + sum[1] + sum[2] + sum[3];
}

// 1 for equal colours, and 1/4 at `radius`.
float similarity(Chroma a, Chroma b, float radius) {
  const float falloff = 1 / (1 + dot(a - b, a - b) / (radius * radius));
  return falloff * falloff;
}

// Keeps to the light that the tuning calls usual, unless the estimate is clearly another.
WhitePoint favour_usual_light(const WhitePoint& estimate, Kelvin usual) {
  // A scene's own colours move an estimate by up to this many mireds. At twice as many, it is surely another light.
  constexpr double scene_error = 50;
  const double mired = estimate.temperature.mired();
  const double confidence = std::clamp(std::abs(mired - usual.mired()) / scene_error - 1, 0.0, 1.0);
  return {Kelvin::from_mired(std::lerp(usual.mired(), mired, confidence)),
          estimate.tint * static_cast<float>(confidence)};
}

}  // namespace

LightFilter learned_filter() {
  constexpr std::size_t taps = ColourHistogram::filter_size.area();
  static const auto filter = [] {
    constexpr std::array<std::int16_t, taps * 8> hundredths{
#include "core/src/white_balance/learned_filter.inc"
    };
    std::array<ColourHistogram::Bin, taps> values{};
    for (std::size_t i = 0; i < hundredths.size(); ++i) {
      values[i / 8][i / 4 % 2][i % 4] = static_cast<float>(hundredths[i]) / 100;
    }
    return values;
  }();
  return filter;
}

std::vector<LightCandidate> light_posterior(const ColourHistogram& histogram, std::vector<float> prior,
                                            LightFilter filter) {
  // A scene may hold nothing grey, so a lack of grey zones never rules a light out.
  constexpr float least_bright_share = 0.001F;
  // The filter does not make up for worse odds than these, so it is not tried on them.
  constexpr float least_odds = 3e-5F;
  constexpr Size size = ChromaLattice::size;
  std::ranges::transform(prior, histogram.bright_shares(), prior.begin(),
                         [](float chance, float share) { return chance * (share + least_bright_share); });
  const float least = least_odds * std::ranges::max(prior);

  std::vector<LightCandidate> posterior;
  std::vector<float> responses;
  float strongest = std::numeric_limits<float>::lowest();
  for (int row = 0; row < size.height; ++row) {
    for (int column = 0; column < size.width; ++column) {
      if (const float chance = prior[size.index(column, row)]; chance > least) {
        posterior.push_back({column, row, chance});
        strongest = std::max(strongest, responses.emplace_back(filter_response(histogram, column, row, filter)));
      }
    }
  }
  float sum = 0;
  for (std::size_t i = 0; i < posterior.size(); ++i) {
    sum += posterior[i].probability *= std::exp(responses[i] - strongest);
  }
  for (LightCandidate& candidate : posterior) {
    candidate.probability /= sum;
  }
  return posterior;
}

Chroma mean_light(std::span<const LightCandidate> posterior, const ChromaLattice& lattice) {
  Chroma mean;
  for (const LightCandidate& candidate : posterior) {
    mean = mean + lattice.at(candidate.column, candidate.row) * candidate.probability;
  }
  return mean;
}

Chroma favour_plain_surface(std::span<const ZoneColour> colours, Chroma light) {
  // In EV: how far the surface may lie from the light, and its zones from each other.
  constexpr float reach = 0.35F;
  constexpr float evenness = 0.07F;
  // The shares of the view at which it begins to count, and counts in full.
  constexpr float least_share = 0.65F;
  constexpr float full_share = 0.85F;
  Chroma sum;
  float weights = std::numeric_limits<float>::min();
  for (const ZoneColour& zone : colours) {
    const float weight = similarity(zone.chroma, light, reach);
    sum = sum + zone.chroma * weight;
    weights += weight;
  }
  const Chroma surface = sum * (1 / weights);
  float share = 0;
  for (const ZoneColour& zone : colours) {
    share += similarity(zone.chroma, surface, evenness) / static_cast<float>(colours.size());
  }
  const Chroma way = surface - light;
  const float plain = std::clamp((share - least_share) / (full_share - least_share), 0.F, 1.F);
  const float near = std::clamp(2 - 2 * std::sqrt(dot(way, way)) / reach, 0.F, 1.F);
  return light + way * (plain * near);
}

WhitePoint estimate_white(std::span<const ZoneColour> colours, const ColourModel& model, std::optional<double> lux) {
  const ChromaLattice lattice(model);
  const std::vector<LightCandidate> posterior =
      light_posterior({colours, lattice}, light_prior(model, lattice, lux), learned_filter());
  const WhitePoint estimate = model.locate(favour_plain_surface(colours, mean_light(posterior, lattice)));
  return model.usual_light ? favour_usual_light(estimate, *model.usual_light) : estimate;
}

}  // namespace chorus
