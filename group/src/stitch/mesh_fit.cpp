#include "group/src/stitch/mesh_fit.hpp"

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

// Penalties are integrals over the frame, so that they mean the same for any number of nodes.
double cell_area(Size nodes) { return 1 / (static_cast<double>(nodes.width - 1) * (nodes.height - 1)); }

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
std::vector<float> distances_to_patches(const Overlaps& overlaps, std::size_t camera, Size nodes) {
  std::vector<float> distances(nodes.area(), std::numeric_limits<float>::max());
  for (const Overlap& overlap : overlaps) {
    for (std::size_t side = 0; side < 2; ++side) {
      if (overlap.cameras[side] != camera) {
        continue;
      }
      for (const Patch& patch : overlap.patches) {
        approach_patch(centre_of(patch[side]), nodes, distances);
      }
    }
  }
  return distances;
}

// The slope of Tukey's biweight loss. A patch beyond the cutoff is an outlier in all three components.
LogGain tukey_influence(LogGain residual, float tolerance) {
  // An error in colour is about as visible as twice that error in brightness.
  constexpr float brightness_cutoff_ev = 0.75F;
  constexpr float colour_cutoff_ev = brightness_cutoff_ev / 2;
  const Quad scaled =
      residual * (Quad{1 / brightness_cutoff_ev, 1 / colour_cutoff_ev, 1 / colour_cutoff_ev, 0} / tolerance);
  const Quad squares = scaled * scaled;
  const float inside = std::max(0.F, 1 - (squares[0] + squares[1] + squares[2]));
  return residual * (inside * inside);
}

}  // namespace

MeshFit::MeshFit(const Overlaps& overlaps, Size nodes, std::span<const double> stiffness, float tolerance)
    : nodes_(nodes),
      tolerance_(tolerance),
      cameras_(stiffness.size()),
      unknowns_(cameras_ * nodes.area(), fixed),
      values_(cameras_),
      means_(cameras_),
      meshes_(cameras_) {
  // Patches fix only the differences between cameras. This weak pull on each plain gain fixes their sum.
  constexpr double pull_to_zero = 0.05;
  for (std::size_t camera = 0; camera < cameras_; ++camera) {
    problem_.add(std::array{Term{static_cast<int>(camera), 1}}, pull_to_zero);
    add_nodes(camera, distances_to_patches(overlaps, camera, nodes));
    add_bending_penalty(camera, stiffness[camera]);
  }
  for (const Overlap& overlap : overlaps) {
    for (const Patch& patch : overlap.patches) {
      add_patch(overlap.cameras, patch);
    }
  }
  problem_.factorise(static_cast<int>(values_.size()));
  patch_logs_.resize(taps_.size());
  fitted_.resize(taps_.size());
  patch_gains_.assign(taps_.size(), {gain_of(LogGain{}), gain_of(LogGain{})});
}

// The equation of one patch: the first camera's mesh and plain gain there, less the second's.
void MeshFit::add_patch(std::array<std::size_t, 2> cameras, const Patch& patch) {
  std::vector<Term> terms;
  auto& taps = taps_.emplace_back();
  for (std::size_t side = 0; side < 2; ++side) {
    const double sign = side == 0 ? 1 : -1;
    const FramePoint centre = centre_of(patch[side]);
    taps[side] = node_taps(nodes_, centre.u, centre.v);
    for (Tap& tap : taps[side]) {
      tap.index = static_cast<std::uint32_t>(unknowns_[cameras[side] * nodes_.area() + tap.index]);
      terms.push_back({static_cast<int>(tap.index), sign * tap.weight});
    }
    terms.push_back({static_cast<int>(cameras[side]), sign});
  }
  problem_.add(terms, 1);
}

// Makes an unknown of each node near a patch, with its fade penalty.
void MeshFit::add_nodes(std::size_t camera, const std::vector<float>& distances) {
  const double cell = cell_area(nodes_);
  for (int i = 0; i < nodes_.width * nodes_.height; ++i) {
    if (const double remoteness = distances[i] / fade_distance; remoteness < 1) {
      const auto unknown = static_cast<int>(values_.size());
      unknowns_[camera * nodes_.area() + i] = unknown;
      values_.emplace_back();
      problem_.add(std::array{Term{unknown, 1}}, cell * (near_fade + far_fade * remoteness * remoteness));
    }
  }
}

// The energy of a thin plate, m_xx² + m_yy² + 2 m_xy², in second differences.
void MeshFit::add_bending_penalty(std::size_t camera, double stiffness) {
  const double across = nodes_.width - 1;
  const double down = nodes_.height - 1;
  const double cell = cell_area(nodes_);
  const auto penalise = [&](std::vector<Term> terms, double weight) {
    std::erase_if(terms, [](const Term& term) { return term.unknown == fixed; });
    problem_.add(terms, bending * stiffness * cell * weight);
  };
  for (int y = 0; y < nodes_.height; ++y) {
    for (int x = 0; x < nodes_.width; ++x) {
      const auto at = [&](int dx, int dy, double factor) { return Term{unknown_at(camera, x + dx, y + dy), factor}; };
      if (x + 2 < nodes_.width) {
        penalise({at(0, 0, 1), at(1, 0, -2), at(2, 0, 1)}, std::pow(across, 4));
      }
      if (y + 2 < nodes_.height) {
        penalise({at(0, 0, 1), at(0, 1, -2), at(0, 2, 1)}, std::pow(down, 4));
      }
      if (x + 1 < nodes_.width && y + 1 < nodes_.height) {
        penalise({at(0, 0, 1), at(1, 0, -1), at(0, 1, -1), at(1, 1, 1)}, 2 * std::pow(across * down, 2));
      }
    }
  }
}

void MeshFit::sample_at_patches() {
  for (std::size_t patch = 0; patch < taps_.size(); ++patch) {
    for (std::size_t side = 0; side < 2; ++side) {
      LogGain log{};
      for (const Tap& tap : taps_[patch][side]) {
        log += values_[tap.index] * tap.weight;
      }
      patch_logs_[patch][side] = log;
    }
  }
}

std::vector<LogGain> MeshFit::step(std::span<const Link> links, std::span<PatchEvidence> evidence) {
  gather_targets(links, evidence);
  problem_.solve(values_);
  sample_at_patches();
  add_fit_to_residuals(links, evidence);
  return {values_.begin(), values_.begin() + static_cast<std::ptrdiff_t>(cameras_)};
}

// Fills `values_` with the right side of the normal equations, and takes the old meshes out of the residuals.
void MeshFit::gather_targets(std::span<const Link> links, std::span<PatchEvidence> evidence) {
  std::ranges::fill(values_, LogGain{});
  for (const Link& link : links) {
    LogGain total{};
    for (std::size_t patch = link.first; patch < link.first + link.count; ++patch) {
      PatchEvidence& known = evidence[patch];
      const LogGain mesh_difference = patch_logs_[patch][0] - patch_logs_[patch][1];
      const LogGain target = mesh_difference - tukey_influence(known.remembered, tolerance_) * known.confidence;
      known.remembered -= mesh_difference;
      for (std::size_t corner = 0; corner < 4; ++corner) {
        values_[taps_[patch][0][corner].index] += target * taps_[patch][0][corner].weight;
        values_[taps_[patch][1][corner].index] -= target * taps_[patch][1][corner].weight;
      }
      total += target;
    }
    values_[link.cameras[0]] += total;
    values_[link.cameras[1]] -= total;
  }
}

void MeshFit::add_fit_to_residuals(std::span<const Link> links, std::span<PatchEvidence> evidence) {
  for (const Link& link : links) {
    const LogGain plain = link.difference(values_);
    for (std::size_t patch = link.first; patch < link.first + link.count; ++patch) {
      evidence[patch].remembered += plain + patch_logs_[patch][0] - patch_logs_[patch][1];
      fitted_[patch] = evidence[patch].remembered;
    }
  }
}

bool MeshFit::is_outdated(std::span<const PatchEvidence> evidence) const {
  // In a still scene, the residuals wander by less than this, as a root mean square.
  constexpr float noise_ev = 0.008F;
  Quad squares{};
  float confidence = 0;
  for (std::size_t patch = 0; patch < evidence.size(); ++patch) {
    const LogGain moved = evidence[patch].remembered - fitted_[patch];
    squares += moved * moved * evidence[patch].confidence;
    confidence += evidence[patch].confidence;
  }
  return brightest(rgb_of(squares)) > noise_ev * noise_ev * confidence;
}

void MeshFit::publish(std::span<const Link> links) {
  std::vector<float> counts(cameras_);
  std::ranges::fill(means_, LogGain{});
  for (const Link& link : links) {
    for (std::size_t side = 0; side < 2; ++side) {
      LogGain sum{};
      for (std::size_t patch = link.first; patch < link.first + link.count; ++patch) {
        patch_gains_[patch][side] = gain_of(patch_logs_[patch][side]);
        sum += patch_logs_[patch][side];
      }
      means_[link.cameras[side]] += sum;
      counts[link.cameras[side]] += static_cast<float>(link.count);
    }
  }
  for (std::size_t camera = 0; camera < cameras_; ++camera) {
    if (counts[camera] > 0) {
      means_[camera] /= counts[camera];
      meshes_[camera] = std::make_shared<const GainMesh>(mesh_from_values(camera));
    }
  }
}

GainMesh MeshFit::mesh_from_values(std::size_t camera) const {
  GainMesh mesh{nodes_, std::vector(nodes_.area(), Rgb::all(1))};
  for (std::size_t node = 0; node < nodes_.area(); ++node) {
    if (const int unknown = unknowns_[camera * nodes_.area() + node]; unknown != fixed) {
      mesh.gains[node] = rgb_of(gain_of(values_[unknown]));
    }
  }
  return mesh;
}

void MeshFit::start_from(std::size_t camera, const GainMesh& mesh) {
  const GainMesh resized = mesh.resized(nodes_);
  for (std::size_t node = 0; node < nodes_.area(); ++node) {
    if (const int unknown = unknowns_[camera * nodes_.area() + node]; unknown != fixed) {
      values_[unknown] = log_of(quad_of(resized.gains[node]));
    }
  }
  sample_at_patches();
}

}  // namespace chorus
