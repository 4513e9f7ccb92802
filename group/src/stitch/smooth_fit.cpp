#include "group/src/stitch/smooth_fit.hpp"

#include <limits>

namespace chorus {
namespace {

// How far from its overlaps a mesh has faded to the plain gain, as a share of the frame.
constexpr float fade_distance = 0.2F;
// The weights of the penalties, where a patch has a weight of 1. One is on bending. The others are on any mesh at all:
// the first everywhere, and the second growing with the distance from the overlaps.
constexpr double bending = 1e-4;
constexpr double near_fade = 6;
constexpr double far_fade = 30;
// A lens's shading is free of those. There is a weak penalty on what all lenses have, and one on how each differs.
constexpr double common_shading_weight = 0.01;
constexpr double own_shading_weight = 0.3;

// Lowers each node's distance to that from a patch. The nodes that the patch is interpolated from get zero.
void approach_patch(FramePoint centre, Size nodes, std::vector<float>& distances) {
  for (int i = 0; i < nodes.width * nodes.height; ++i) {
    const float du = node_position(i % nodes.width, nodes.width) - centre.u;
    const float dv = node_position(i / nodes.width, nodes.height) - centre.v;
    distances[i] = std::min(distances[i], std::sqrt(du * du + dv * dv));
  }
  for (const Tap& tap : node_taps(nodes, centre.u, centre.v)) {
    distances[tap.index] = 0;
  }
}

// For each node of a camera, how far away its nearest patch is, in shares of the frame.
std::vector<float> distances_to_patches(const Overlaps& overlaps, PatchCentres centres, std::size_t camera,
                                        Size nodes) {
  std::vector<float> distances(nodes.area(), std::numeric_limits<float>::max());
  for (const Overlap& overlap : overlaps) {
    for (std::size_t side = 0; side < 2; ++side) {
      for (std::size_t patch = 0; patch < overlap.patches.size() && overlap.cameras[side] == camera; ++patch) {
        const FramePoint own = centre_of(overlap.patches[patch][side]);
        const FramePoint measured = centres[patch][side];
        approach_patch(own, nodes, distances);
        if (measured.u != own.u || measured.v != own.v) {
          approach_patch(measured, nodes, distances);
        }
      }
    }
    centres = centres.subspan(overlap.patches.size());
  }
  return distances;
}

// The radius squared, which is 1 in the corners, less its mean over the patches. It fades as the mesh does.
std::vector<double> shading_shape(Size frame, Size nodes, std::span<const float> distances) {
  std::vector<double> heights;
  double sum = 0;
  double count = 0;
  for (int i = 0; i < nodes.width * nodes.height; ++i) {
    const double radius = std::hypot((2 * node_position(i % nodes.width, nodes.width) - 1.0) * frame.width,
                                     (2 * node_position(i / nodes.width, nodes.height) - 1.0) * frame.height) /
                          std::hypot(frame.width, frame.height);
    heights.push_back(radius * radius);
    sum += distances[i] == 0 ? heights.back() : 0;
    count += distances[i] == 0 ? 1 : 0;
  }
  for (std::size_t i = 0; i < heights.size(); ++i) {
    const double near = std::max(0.F, 1 - distances[i] / fade_distance);
    heights[i] = (heights[i] - sum / std::max(count, 1.0)) * near * near * (3 - 2 * near);
  }
  return heights;
}

Quad dot_product(std::span<const Quad> a, std::span<const Quad> b) {
  Quad sum{};
  for (std::size_t i = 0; i < a.size(); ++i) {
    sum += a[i] * b[i];
  }
  return sum;
}

// Zero where the divisor is, as in a component that is already at its minimum.
Quad quotient_or_zero(Quad dividend, Quad divisor) {
  constexpr float tiny = 1e-20F;
  return dividend / (divisor + tiny);
}

}  // namespace

SmoothFit::SmoothFit(const Overlaps& overlaps, PatchCentres centres, Size nodes, std::span<const Prior> priors,
                     float tolerance)
    : nodes_(nodes),
      tolerance_(tolerance),
      cameras_(priors.size()),
      unknowns_(cameras_ * nodes.area(), fixed_node),
      values_(cameras_),
      means_(cameras_) {
  // Patches fix only the differences between cameras. This weak pull on each plain gain fixes their sum.
  constexpr double pull_to_zero = 0.05;
  SumOfSquares cost;
  const int common_shading = add_unknown();
  cost.add(std::array{Term{common_shading, 1}}, common_shading_weight);
  for (std::size_t camera = 0; camera < cameras_; ++camera) {
    cost.add(std::array{Term{static_cast<int>(camera), 1}}, pull_to_zero);
    add_mesh(cost, camera, distances_to_patches(overlaps, centres, camera, nodes), priors[camera], common_shading);
  }
  penalty_ = SparseMatrix(cost, values_.size());
  for (const Overlap& overlap : overlaps) {
    for (std::size_t patch = 0; patch < overlap.patches.size(); ++patch) {
      add_patch(cost, overlap.cameras, centres[taps_.size()]);
    }
  }
  preconditioner_ = SparseSolver(cost, values_.size());

  const std::vector<Quad> per_patch(taps_.size());
  descent_ = {values_, values_, values_, values_, values_, Quad{}, per_patch, per_patch};
  fitted_ = differences_ = per_patch;
  patch_gains_.assign(taps_.size(), {gain_of(LogGain{}), gain_of(LogGain{})});
}

int SmoothFit::add_unknown() {
  values_.emplace_back();
  return static_cast<int>(values_.size()) - 1;
}

// Makes an unknown of each node near a patch, and adds the mesh's penalties.
void SmoothFit::add_mesh(SumOfSquares& cost, std::size_t camera, std::span<const float> distances, const Prior& prior,
                         int common_shading) {
  FreeShape shading;
  if (prior.shaded_frame) {
    shading = {add_unknown(), shading_shape(*prior.shaded_frame, nodes_, distances)};
    cost.add(std::array{Term{shading.unknown, 1}, Term{common_shading, -1}}, own_shading_weight);
  }
  for (int node = 0; node < std::ssize(distances); ++node) {
    if (const double remoteness = distances[node] / fade_distance; remoteness < 1) {
      unknowns_[camera * nodes_.area() + node] = add_unknown();
      add_node_penalty(cost, {{node, 1}}, unknowns_of(camera), shading,
                       cell_area(nodes_) * (near_fade + far_fade * remoteness * remoteness));
    }
  }
  add_bending_energy(cost, nodes_, unknowns_of(camera), bending * prior.stiffness, shading);
}

// The equation of one patch: the first camera's mesh and plain gain there, less the second's.
void SmoothFit::add_patch(SumOfSquares& cost, std::array<std::size_t, 2> cameras,
                          const std::array<FramePoint, 2>& centres) {
  // The nearer this is to the weights that patches really get, the fewer steps a fit takes.
  constexpr double usual_weight = 0.4;
  std::vector<Term> terms;
  auto& taps = taps_.emplace_back();
  for (std::size_t side = 0; side < 2; ++side) {
    const double sign = side == 0 ? 1 : -1;
    taps[side] = node_taps(nodes_, centres[side].u, centres[side].v);
    for (Tap& tap : taps[side]) {
      tap.index = static_cast<std::uint32_t>(unknowns_of(cameras[side])[tap.index]);
      terms.push_back({static_cast<int>(tap.index), sign * tap.weight});
    }
    terms.push_back({static_cast<int>(cameras[side]), sign});
  }
  cost.add(terms, usual_weight);
}

std::vector<LogGain> SmoothFit::refine(std::span<const Link> links, std::span<PatchEvidence> evidence, int steps) {
  std::fill_n(values_.begin(), cameras_, LogGain{});
  penalty_.multiply(values_, descent_.penalty_gradient);
  std::ranges::transform(evidence, fitted_.begin(), &PatchEvidence::remembered);
  for (int step = 0; step < steps; ++step) {
    find_gradient(links, evidence);
    find_direction(step == 0);
    descend(links, evidence);
  }
  // A fit that still moved the residuals by this much has further to go.
  constexpr float converged_ev = 0.001F;
  converged_ = !has_moved(evidence, converged_ev);
  std::ranges::transform(evidence, fitted_.begin(), &PatchEvidence::remembered);
  sample_at_patches(links);
  return {values_.begin(), values_.begin() + static_cast<std::ptrdiff_t>(cameras_)};
}

void SmoothFit::find_gradient(std::span<const Link> links, std::span<const PatchEvidence> evidence) {
  std::vector<Quad>& gradient = descent_.gradient;
  gradient = descent_.penalty_gradient;
  for (const Link& link : links) {
    const Quad compared = link.components();
    LogGain total{};
    for (std::size_t patch = link.first; patch < link.first + link.count; ++patch) {
      const PatchEvidence& known = evidence[patch];
      const Quad weight = compared * known.emphasis * (known.confidence * tukey_weight(known.remembered, tolerance_));
      const LogGain pull = known.remembered * weight;
      for (std::size_t corner = 0; corner < 4; ++corner) {
        gradient[taps_[patch][0][corner].index] += pull * taps_[patch][0][corner].weight;
        gradient[taps_[patch][1][corner].index] -= pull * taps_[patch][1][corner].weight;
      }
      total += pull;
      descent_.patch_weights[patch] = weight;
    }
    gradient[link.cameras[0]] += total;
    gradient[link.cameras[1]] -= total;
  }
}

// By Polak and Ribière's rule, which forgets the old direction when the weights have changed much.
void SmoothFit::find_direction(bool restart) {
  const Quad along_last = dot_product(descent_.gradient, descent_.preconditioned);
  descent_.preconditioned = descent_.gradient;
  preconditioner_.solve(descent_.preconditioned);
  const Quad norm = dot_product(descent_.gradient, descent_.preconditioned);
  const Quad kept = restart ? Quad{} : greater_of(Quad{}, quotient_or_zero(norm - along_last, descent_.gradient_norm));
  descent_.gradient_norm = norm;
  for (std::size_t i = 0; i < values_.size(); ++i) {
    descent_.direction[i] = kept * descent_.direction[i] - descent_.preconditioned[i];
  }
}

// Goes to the lowest point of the weighted squares. They lie above Tukey's loss, so the cost cannot rise.
void SmoothFit::descend(std::span<const Link> links, std::span<PatchEvidence> evidence) {
  const std::vector<Quad>& direction = descent_.direction;
  penalty_.multiply(direction, descent_.penalty_change);
  Quad curvature = dot_product(direction, descent_.penalty_change);
  for (const Link& link : links) {
    const LogGain plain = link.difference(direction);
    for (std::size_t patch = link.first; patch < link.first + link.count; ++patch) {
      const LogGain change = plain + interpolate(direction, taps_[patch][0]) - interpolate(direction, taps_[patch][1]);
      descent_.residual_changes[patch] = change;
      curvature += change * change * descent_.patch_weights[patch];
    }
  }
  const Quad length = quotient_or_zero(-dot_product(direction, descent_.gradient), curvature);
  for (std::size_t i = 0; i < values_.size(); ++i) {
    values_[i] += length * direction[i];
    descent_.penalty_gradient[i] += length * descent_.penalty_change[i];
  }
  for (std::size_t patch = 0; patch < evidence.size(); ++patch) {
    evidence[patch].remembered += length * descent_.residual_changes[patch];
  }
}

bool SmoothFit::is_outdated(std::span<const PatchEvidence> evidence) const {
  // In a still scene, the residuals wander by less than this.
  constexpr float noise_ev = 0.008F;
  return !converged_ || has_moved(evidence, noise_ev);
}

// Whether the remembered residuals differ from `fitted_` by more than that, as a root mean square.
bool SmoothFit::has_moved(std::span<const PatchEvidence> evidence, float least_ev) const {
  Quad squares{};
  float confidence = 0;
  for (std::size_t patch = 0; patch < evidence.size(); ++patch) {
    const LogGain moved = evidence[patch].remembered - fitted_[patch];
    squares += moved * moved * evidence[patch].confidence;
    confidence += evidence[patch].confidence;
  }
  return brightest(rgb_of(squares)) > least_ev * least_ev * confidence;
}

void SmoothFit::sample_at_patches(std::span<const Link> links) {
  std::vector<float> counts(cameras_);
  std::ranges::fill(means_, LogGain{});
  for (const Link& link : links) {
    for (std::size_t side = 0; side < 2; ++side) {
      LogGain sum{};
      for (std::size_t patch = link.first; patch < link.first + link.count; ++patch) {
        const LogGain log = interpolate(values_, taps_[patch][side]);
        patch_gains_[patch][side] = gain_of(log);
        differences_[patch] = side == 0 ? log : differences_[patch] - log;
        sum += log;
      }
      means_[link.cameras[side]] += sum;
      counts[link.cameras[side]] += static_cast<float>(link.count);
    }
  }
  for (std::size_t camera = 0; camera < cameras_; ++camera) {
    means_[camera] /= std::max(1.F, counts[camera]);
  }
}

std::vector<LogGain> SmoothFit::mesh(std::size_t camera) const {
  std::vector<LogGain> logs(nodes_.area());
  std::ranges::transform(unknowns_of(camera), logs.begin(),
                         [&](int unknown) { return unknown != fixed_node ? values_[unknown] : LogGain{}; });
  return logs;
}

void SmoothFit::start_from(std::size_t camera, const GainMesh& mesh, std::span<const Link> links) {
  const GainMesh resized = mesh.resized(nodes_);
  for (std::size_t node = 0; node < nodes_.area(); ++node) {
    if (const int unknown = unknowns_of(camera)[node]; unknown != fixed_node) {
      values_[unknown] = log_of(quad_of(resized.gains[node]));
    }
  }
  sample_at_patches(links);
}

}  // namespace chorus
