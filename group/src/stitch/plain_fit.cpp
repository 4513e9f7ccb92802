#include "group/src/stitch/plain_fit.hpp"

#include "core/src/values/median.hpp"
#include "group/src/stitch/least_squares.hpp"

namespace chorus {
namespace {

LogGain surprise(const PatchEvidence& patch) { return patch.residual - patch.remembered; }

struct Consensus {
  Tie tie;
  float quality = 0;
};

// One step of reweighted least squares, from where `change` has brought the link.
Consensus consensus(const Link& link, std::span<const PatchEvidence> evidence, LogGain change) {
  LogGain sum{};
  float weights = 0;
  float quality = 0;
  for (const PatchEvidence& patch : link.of(evidence)) {
    const float weight = patch.quality * agreement(surprise(patch) + change);
    sum += surprise(patch) * weight;
    weights += weight;
    quality += patch.quality;
  }
  return {{link.cameras, weights, -sum / std::max(weights, 1e-12F)}, quality};
}

LogGain median_surprise(const Link& link, std::span<const PatchEvidence> evidence) {
  LogGain middle{};
  std::vector<float> values;
  for (int channel = 0; channel < 3; ++channel) {
    values.clear();
    for (const PatchEvidence& patch : link.of(evidence)) {
      if (patch.quality > 0) {
        values.push_back(surprise(patch)[channel]);
      }
    }
    middle[channel] = median(values);
  }
  return middle;
}

}  // namespace

std::vector<LogGain> fit_plain_change(std::span<const Link> links, std::span<const PatchEvidence> evidence,
                                      std::size_t cameras) {
  constexpr float least_agreement = 0.15F;
  constexpr float weight_of_a_leap = 0.005F;
  constexpr float settled_ev = 0.02F;
  constexpr int most_rounds = 4;
  std::vector<Tie> ties;
  ties.reserve(links.size());
  for (const Link& link : links) {
    const Consensus found = consensus(link, evidence, LogGain{});
    // Either a camera has leapt, or something hides the whole overlap. If other links still hold, they win.
    const bool lost = found.tie.weight < least_agreement * found.quality;
    ties.push_back(lost ? Tie{link.cameras, weight_of_a_leap * found.quality, -median_surprise(link, evidence)}
                        : found.tie);
  }
  std::vector<LogGain> change = solve_ties(ties, cameras);
  const auto small = [&](LogGain step) {
    return std::abs(step[0]) + std::abs(step[1]) + std::abs(step[2]) < settled_ev;
  };
  for (int round = 1; round < most_rounds && !std::ranges::all_of(change, small); ++round) {
    std::ranges::transform(links, ties.begin(),
                           [&](const Link& link) { return consensus(link, evidence, link.difference(change)).tie; });
    change = solve_ties(ties, cameras);
  }
  return change;
}

}  // namespace chorus
