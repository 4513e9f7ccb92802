#include "group/src/stitch/plain_fit.hpp"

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

// Cameras differ by a little far more often than by a lot, while an object may have any colour.
float credit_of(const Tie& tie) {
  constexpr float likely_ev = 0.6F;
  const Quad squares = tie.difference * tie.difference;
  return tie.weight / (1 + (squares[0] + squares[1] + squares[2]) / (likely_ev * likely_ev));
}

// The change that most of a link's patches agree on, however far away it is.
Tie strongest_leap(const Link& link, std::span<const PatchEvidence> evidence) {
  constexpr std::size_t tries = 16;
  Tie best{link.cameras, 0, LogGain{}};
  for (std::size_t attempt = 0; attempt < tries; ++attempt) {
    const PatchEvidence& seed = link.of(evidence)[(2 * attempt + 1) * link.count / (2 * tries)];
    if (seed.quality > 0) {
      const Tie tie = consensus(link, evidence, consensus(link, evidence, -surprise(seed)).tie.difference).tie;
      best = credit_of(tie) > credit_of(best) ? tie : best;
    }
  }
  return best;
}

/// A change of all cameras, and how much of the evidence agrees with it.
struct Fit {
  std::vector<LogGain> change;
  float support = 0;
};

Fit refined(std::vector<Tie> ties, std::span<const Link> links, std::span<const PatchEvidence> evidence,
            std::size_t cameras) {
  constexpr float settled_ev = 0.02F;
  constexpr int most_rounds = 4;
  const auto small = [](LogGain step) {
    return std::abs(step[0]) + std::abs(step[1]) + std::abs(step[2]) < settled_ev;
  };
  Fit fit{solve_ties(ties, cameras)};
  for (int round = 1; round < most_rounds && !std::ranges::all_of(fit.change, small); ++round) {
    std::ranges::transform(links, ties.begin(), [&](const Link& link) {
      return consensus(link, evidence, link.difference(fit.change)).tie;
    });
    fit.change = solve_ties(ties, cameras);
  }
  for (const Tie& tie : ties) {
    fit.support += credit_of(tie);
  }
  return fit;
}

}  // namespace

std::vector<LogGain> fit_plain_change(std::span<const Link> links, std::span<const PatchEvidence> evidence,
                                      std::size_t cameras, bool from_scratch) {
  constexpr float least_agreement = 0.15F;
  constexpr float doubted = 0.01F;
  constexpr float open_loop_ev = 0.08F;
  constexpr std::size_t most_suspects = 8;
  std::vector<Tie> ties;
  ties.reserve(links.size());
  for (const Link& link : links) {
    const Consensus found = consensus(link, evidence, LogGain{});
    // Either a camera has leapt, or something hides the whole overlap. If other links still hold, they win.
    const bool lost = found.quality > 0 && (from_scratch || found.tie.weight < least_agreement * found.quality);
    ties.push_back(lost ? strongest_leap(link, evidence) : found.tie);
    ties.back().weight *= lost && !from_scratch ? doubted : 1;
  }
  if (!from_scratch) {
    return refined(ties, links, evidence, cameras).change;
  }
  // With nothing remembered, an object can outvote the rest of an overlap. Then a loop fails to close: try without
  // each of its links in turn.
  const std::vector<LogGain> compromise = solve_ties(ties, cameras);
  Fit best = refined(ties, links, evidence, cameras);
  for (std::size_t suspect = 0, tried = 0; suspect < ties.size() && tried < most_suspects; ++suspect) {
    const LogGain gap = links[suspect].difference(compromise) - ties[suspect].difference;
    if (std::abs(gap[0]) + std::abs(gap[1]) + std::abs(gap[2]) > open_loop_ev) {
      std::vector<Tie> without = ties;
      without[suspect].weight *= doubted;
      Fit fit = refined(without, links, evidence, cameras);
      best = fit.support > best.support ? std::move(fit) : best;
      ++tried;
    }
  }
  return best.change;
}

}  // namespace chorus
