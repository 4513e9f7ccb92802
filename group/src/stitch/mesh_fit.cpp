#include "group/src/stitch/mesh_fit.hpp"

#include <limits>

namespace chorus {
namespace {

// How far from its overlaps a mesh has faded to the plain gain, as a share of the frame.
constexpr float fade_distance = 0.2F;
// The penalties, against a patch's weight of 1: on bending, and on any mesh at all near the overlaps and far away.
constexpr double bending = 1e-4;
constexpr double near_fade = 6;
constexpr double far_fade = 30;

// For each node of a camera, how far away its nearest patch is, in shares of the frame.
std::vector<float> distances_to_patches(const Overlaps& overlaps, std::size_t camera, Size nodes) {
  std::vector<float> distances(nodes.area(), std::numeric_limits<float>::max());
  for (const Overlap& overlap : overlaps) {
    for (std::size_t side = 0; side < 2; ++side) {
      for (const Patch& patch :
           overlap.cameras[side] == camera ? std::span(overlap.patches) : std::span<const Patch>()) {
        const FramePoint centre = centre_of(patch[side]);
        for (int i = 0; i < nodes.width * nodes.height; ++i) {
          const float du = node_position(i % nodes.width, nodes.width) - centre.u;
          const float dv = node_position(i / nodes.width, nodes.height) - centre.v;
          distances[i] = std::min(distances[i], std::sqrt(du * du + dv * dv));
        }
        for (const Tap& tap : node_taps(nodes, centre.u, centre.v)) {
          distances[tap.index] = 0;
        }
      }
    }
  }
  return distances;
}

// The slope of Tukey's biweight. Its reaches are about equally visible, and a patch beyond any counts in none.
LogGain influence(LogGain residual, float tolerance) {
  const Quad scaled = residual * (Quad{1 / 0.75F, 1 / 0.375F, 1 / 0.375F, 0} / tolerance);
  const Quad squares = scaled * scaled;
  const float room = std::max(0.F, 1 - (squares[0] + squares[1] + squares[2]));
  return residual * (room * room);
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
  for (std::size_t camera = 0; camera < cameras_; ++camera) {
    constexpr double pull_to_zero = 0.05;
    problem_.add(std::array{Term{static_cast<int>(camera), 1}}, pull_to_zero);
    add_nodes(camera, distances_to_patches(overlaps, camera, nodes), stiffness[camera]);
  }
  for (const Overlap& overlap : overlaps) {
    for (const Patch& patch : overlap.patches) {
      std::vector<Term> terms;
      auto& taps = taps_.emplace_back();
      for (std::size_t side = 0; side < 2; ++side) {
        const double sign = side == 0 ? 1 : -1;
        const FramePoint centre = centre_of(patch[side]);
        taps[side] = node_taps(nodes, centre.u, centre.v);
        for (Tap& tap : taps[side]) {
          tap.index = static_cast<std::uint32_t>(unknowns_[overlap.cameras[side] * nodes.area() + tap.index]);
          terms.push_back({static_cast<int>(tap.index), sign * tap.weight});
        }
        terms.push_back({static_cast<int>(overlap.cameras[side]), sign});
      }
      problem_.add(terms, 1);
    }
  }
  problem_.factorise(static_cast<int>(values_.size()));
  patch_logs_.resize(taps_.size());
  fitted_.resize(taps_.size());
  patch_gains_.assign(taps_.size(), {gain_of(LogGain{}), gain_of(LogGain{})});
}

void MeshFit::add_nodes(std::size_t camera, const std::vector<float>& distances, double stiffness) {
  // Both penalties are integrals over the frame, so they mean the same for any number of nodes.
  const double across = nodes_.width - 1;
  const double down = nodes_.height - 1;
  const double cell = 1 / (across * down);
  for (int i = 0; i < nodes_.width * nodes_.height; ++i) {
    if (const double remoteness = distances[i] / fade_distance; remoteness < 1) {
      const int unknown = unknowns_[camera * nodes_.area() + i] = static_cast<int>(values_.size());
      values_.emplace_back();
      problem_.add(std::array{Term{unknown, 1}}, cell * (near_fade + far_fade * remoteness * remoteness));
    }
  }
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

void MeshFit::sample() {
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
  std::ranges::fill(values_, LogGain{});
  for (const Link& link : links) {
    LogGain total{};
    for (std::size_t patch = link.first; patch < link.first + link.count; ++patch) {
      PatchEvidence& known = evidence[patch];
      const LogGain now = patch_logs_[patch][0] - patch_logs_[patch][1];
      const LogGain target = now - influence(known.remembered, tolerance_) * known.confidence;
      known.remembered -= now;
      for (std::size_t corner = 0; corner < 4; ++corner) {
        values_[taps_[patch][0][corner].index] += target * taps_[patch][0][corner].weight;
        values_[taps_[patch][1][corner].index] -= target * taps_[patch][1][corner].weight;
      }
      total += target;
    }
    values_[link.cameras[0]] += total;
    values_[link.cameras[1]] -= total;
  }
  problem_.solve(values_);
  sample();
  for (const Link& link : links) {
    const LogGain plain = link.difference(values_);
    for (std::size_t patch = link.first; patch < link.first + link.count; ++patch) {
      fitted_[patch] = evidence[patch].remembered += plain + patch_logs_[patch][0] - patch_logs_[patch][1];
    }
  }
  return {values_.begin(), values_.begin() + static_cast<std::ptrdiff_t>(cameras_)};
}

bool MeshFit::is_outdated(std::span<const PatchEvidence> evidence) const {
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
      GainMesh mesh{nodes_, std::vector(nodes_.area(), Rgb::all(1))};
      for (std::size_t node = 0; node < nodes_.area(); ++node) {
        if (const int unknown = unknowns_[camera * nodes_.area() + node]; unknown != fixed) {
          mesh.gains[node] = rgb_of(gain_of(values_[unknown]));
        }
      }
      meshes_[camera] = std::make_shared<const GainMesh>(std::move(mesh));
    }
  }
}

void MeshFit::start_from(std::size_t camera, const GainMesh& mesh) {
  const GainMesh resized = mesh.resized(nodes_);
  for (std::size_t node = 0; node < nodes_.area(); ++node) {
    if (const int unknown = unknowns_[camera * nodes_.area() + node]; unknown != fixed) {
      values_[unknown] = log_of(quad_of(resized.gains[node]));
    }
  }
  sample();
}

}  // namespace chorus
