#include "group/src/stitch/plain_fit.hpp"

#include "group/src/stitch/least_squares.hpp"

namespace chorus {
namespace {

// The factor on the weight of a link that is in doubt. It then counts only where no other link reaches.
constexpr float doubted_weight = 0.01F;

// How far a patch is from its usual residual.
LogGain innovation(const PatchEvidence& patch) { return patch.residual - patch.remembered; }

float sum_of_magnitudes(LogGain gain) { return std::abs(gain[0]) + std::abs(gain[1]) + std::abs(gain[2]); }

/// The change of a link that its patches agree on.
struct Consensus {
  DifferenceConstraint constraint;  ///< Its weight is the quality of the patches that agree.
  float quality = 0;                ///< Of all the link's patches.
};

// One step of reweighted least squares, starting from `change`.
Consensus consensus(const Link& link, std::span<const PatchEvidence> evidence, LogGain change) {
  change *= link.components();
  // Keeps a link without usable patches from dividing by zero.
  constexpr float least_weight = 1e-12F;
  LogGain sum{};
  float weights = 0;
  float quality = 0;
  for (const PatchEvidence& patch : link.of(evidence)) {
    const float weight = patch.quality * agreement(innovation(patch) + change);
    sum += innovation(patch) * weight;
    weights += weight;
    quality += patch.quality;
  }
  return {{link.cameras, weights, -sum / std::max(weights, least_weight), link.has_colour}, quality};
}

// A constraint's weight, discounted by its size. Cameras differ by a little far more often than by a lot, while an
// object may have any colour.
float plausibility(const DifferenceConstraint& constraint) {
  // A difference of this size counts half.
  constexpr float likely_ev = 0.6F;
  const Quad squares = constraint.difference * constraint.difference;
  return constraint.weight / (1 + (squares[0] + squares[1] + squares[2]) / (likely_ev * likely_ev));
}

// The change that most of a link's patches agree on, however large. Evenly spaced patches serve as starting points.
DifferenceConstraint search_large_change(const Link& link, std::span<const PatchEvidence> evidence) {
  // Enough that some start lies outside an object which hides most of the overlap.
  constexpr std::size_t starts = 16;
  DifferenceConstraint best{link.cameras, 0, LogGain{}, link.has_colour};
  for (std::size_t start = 0; start < starts; ++start) {
    const PatchEvidence& seed = link.of(evidence)[(2 * start + 1) * link.count / (2 * starts)];
    if (seed.quality > 0) {
      const LogGain first_step = consensus(link, evidence, -innovation(seed)).constraint.difference;
      const DifferenceConstraint found = consensus(link, evidence, first_step).constraint;
      best = plausibility(found) > plausibility(best) ? found : best;
    }
  }
  return best;
}

DifferenceConstraint first_constraint(const Link& link, std::span<const PatchEvidence> evidence, bool from_scratch) {
  // If a smaller share of the patches is near its usual residual, the link has lost track.
  constexpr float least_agreement = 0.15F;
  const Consensus nearby = consensus(link, evidence, LogGain{});
  const bool lost = nearby.quality > 0 && (from_scratch || nearby.constraint.weight < least_agreement * nearby.quality);
  if (!lost) {
    return nearby.constraint;
  }
  // Either a camera has changed a lot, or something hides the whole overlap. If other links still hold, they win.
  DifferenceConstraint found = search_large_change(link, evidence);
  found.weight *= from_scratch ? 1 : doubted_weight;
  return found;
}

/// A change of all cameras, and how much of the evidence agrees with it.
struct PlainFit {
  std::vector<LogGain> change;
  float support = 0;
};

// Solves for all cameras and reweights the patches, in turn.
PlainFit refine(std::vector<DifferenceConstraint> constraints, std::span<const Link> links,
                std::span<const PatchEvidence> evidence, std::size_t cameras) {
  // A smaller change leaves the patches' weights as they were.
  constexpr float settled_ev = 0.02F;
  // This bounds the time of a step. What is left is taken up in the next set.
  constexpr int most_rounds = 4;
  const auto is_small = [](LogGain change) { return sum_of_magnitudes(change) < settled_ev; };
  PlainFit fit{solve_differences(constraints, cameras)};
  for (int round = 1; round < most_rounds && !std::ranges::all_of(fit.change, is_small); ++round) {
    std::ranges::transform(links, constraints.begin(), [&](const Link& link) {
      return consensus(link, evidence, link.difference(fit.change)).constraint;
    });
    fit.change = solve_differences(constraints, cameras);
  }
  for (const DifferenceConstraint& constraint : constraints) {
    fit.support += plausibility(constraint);
  }
  return fit;
}

// With nothing remembered, an object can outvote the rest of an overlap, and a loop of links then fails to close.
// So each link that the joint solution misses is doubted in turn, and the fit with the most support wins.
PlainFit refine_with_loop_check(const std::vector<DifferenceConstraint>& constraints, std::span<const Link> links,
                                std::span<const PatchEvidence> evidence, std::size_t cameras) {
  // A link that the solution misses by more than this is a suspect.
  constexpr float open_loop_ev = 0.08F;
  // This bounds the time in a large rig.
  constexpr std::size_t most_suspects = 8;
  const std::vector<LogGain> joint = solve_differences(constraints, cameras);
  PlainFit best = refine(constraints, links, evidence, cameras);
  std::size_t suspects = 0;
  for (std::size_t link = 0; link < constraints.size() && suspects < most_suspects; ++link) {
    if (sum_of_magnitudes(links[link].difference(joint) - constraints[link].difference) > open_loop_ev) {
      std::vector<DifferenceConstraint> doubting = constraints;
      doubting[link].weight *= doubted_weight;
      if (PlainFit fit = refine(std::move(doubting), links, evidence, cameras); fit.support > best.support) {
        best = std::move(fit);
      }
      ++suspects;
    }
  }
  return best;
}

}  // namespace

std::vector<LogGain> fit_plain_change(std::span<const Link> links, std::span<const PatchEvidence> evidence,
                                      std::size_t cameras, bool from_scratch) {
  std::vector<DifferenceConstraint> constraints;
  constraints.reserve(links.size());
  for (const Link& link : links) {
    constraints.push_back(first_constraint(link, evidence, from_scratch));
  }
  return from_scratch ? refine_with_loop_check(constraints, links, evidence, cameras).change
                      : refine(std::move(constraints), links, evidence, cameras).change;
}

void discount_zone_error(std::span<const Link> links, std::span<const PatchEvidence> evidence,
                         std::span<LogGain> change) {
  // Wide, since the errors of overlapping windows do not average and have long tails, and a raw camera seldom jumps. In
  // a plain scene it comes to a fifth of an EV.
  constexpr float deviations = 40;
  // Residuals that change by this much from set to set show a moving scene. In a still one, the errors cancel.
  constexpr float moving_ev = 0.02F;
  constexpr float tiny = 1e-12F;
  struct Tally {
    Quad weight{};
    float unrest = 0;
    bool only_windowed = true;
  };
  std::vector<Tally> tallies(change.size());
  for (const Link& link : links) {
    for (const std::size_t camera : link.cameras) {
      Tally& tally = tallies[camera];
      tally.only_windowed = tally.only_windowed && link.windowed;
      for (const PatchEvidence& patch : link.windowed ? link.of(evidence) : evidence.first(0)) {
        tally.weight += patch.emphasis * patch.quality;
        tally.unrest += patch.unrest * patch.quality;
      }
    }
  }
  for (std::size_t camera = 0; camera < change.size(); ++camera) {
    if (const Tally& tally = tallies[camera]; tally.only_windowed) {
      const float motion = std::min(1.F, tally.unrest / (tally.weight[0] * moving_ev * moving_ev + tiny));
      const Quad error = deviations * usual_patch_error * motion;
      change[camera] *= greater_of(Quad{}, 1 - error * error / (tally.weight * change[camera] * change[camera] + tiny));
    }
  }
}

}  // namespace chorus
