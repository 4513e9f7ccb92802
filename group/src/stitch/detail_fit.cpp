#include "group/src/stitch/detail_fit.hpp"

#include <cmath>

namespace chorus {
namespace {

/// A covariance in a mesh, in squared cells.
struct Spread {
  float xx = 0;
  float xy = 0;
  float yy = 0;
};

// Half as wide as the patch, as a standard deviation, and never so narrow that it falls between the nodes.
Spread blob_spread(const Footprint& footprint, FramePoint centre, float across, float down) {
  // Points that cover a length evenly have a twelfth of its square as their variance.
  constexpr float width_in_patches = 0.5F;
  constexpr float variance_factor = 12 * width_in_patches * width_in_patches;
  constexpr float least_cells = 0.3F;
  const float share = variance_factor / static_cast<float>(footprint.size());
  Spread spread{least_cells * least_cells, 0, least_cells * least_cells};
  for (const FramePoint point : footprint) {
    const float x = (point.u - centre.u) * across;
    const float y = (point.v - centre.v) * down;
    spread = {spread.xx + share * x * x, spread.xy + share * x * y, spread.yy + share * y * y};
  }
  return spread;
}

// The nodes under a footprint's blob, with its height at each.
std::vector<Tap> blob_taps(const Footprint& footprint, Size nodes) {
  // The blob is (1 − d² / reach)² at d standard deviations: close to a Gaussian, but with an end.
  constexpr float reach = 6;
  const auto across = static_cast<float>(nodes.width - 1);
  const auto down = static_cast<float>(nodes.height - 1);
  const FramePoint centre = centre_of(footprint);
  const Spread spread = blob_spread(footprint, centre, across, down);
  const float determinant = spread.xx * spread.yy - spread.xy * spread.xy;
  const auto span_of = [](float middle, float variance, float last) {
    const float radius = std::sqrt(reach * variance);
    return std::pair(static_cast<int>(std::max(0.F, middle - radius)),
                     static_cast<int>(std::min(last, middle + radius)));
  };
  const auto [left, right] = span_of(centre.u * across, spread.xx, across);
  const auto [top, bottom] = span_of(centre.v * down, spread.yy, down);
  std::vector<Tap> taps;
  for (int row = top; row <= bottom; ++row) {
    for (int column = left; column <= right; ++column) {
      const float x = static_cast<float>(column) - centre.u * across;
      const float y = static_cast<float>(row) - centre.v * down;
      const float inside = 1 - (spread.yy * x * x - 2 * spread.xy * x * y + spread.xx * y * y) / determinant / reach;
      if (inside > 0) {
        taps.push_back({static_cast<std::uint32_t>(nodes.index(column, row)), inside * inside});
      }
    }
  }
  return taps;
}

float detail_weight(const PatchEvidence& patch, float tolerance) {
  // What the smooth meshes cannot follow is larger than what they can, so the loss is wider than theirs.
  constexpr float widening = 2;
  // A residual that swings by this much from set to set counts half. Noise stays well below it.
  constexpr float restless_ev = 0.06F;
  const float steadiness = 1 / (1 + patch.unrest / (restless_ev * restless_ev));
  return std::sqrt(patch.confidence) * steadiness * steadiness * tukey_weight(patch.remembered, widening * tolerance);
}

}  // namespace

DetailFit::DetailFit(const Overlaps& overlaps, std::span<const Size> nodes, double stiffness, float tolerance)
    : tolerance_(tolerance), cameras_(nodes.size()) {
  // The weight that pulls each node to zero, where a patch has at most 1. Colour is the more trustworthy.
  constexpr Quad damping{0.5F, 0.15F, 0.15F, 1};
  damping_ = damping * static_cast<float>(stiffness);

  std::vector<std::vector<std::vector<Tap>>> reaching(nodes.size());
  for (std::size_t camera = 0; camera < nodes.size(); ++camera) {
    reaching[camera].resize(nodes[camera].area());
  }
  for (const Overlap& overlap : overlaps) {
    for (const Patch& patch : overlap.patches) {
      auto& taps = taps_.emplace_back();
      for (std::size_t side = 0; side < 2; ++side) {
        const std::size_t camera = overlap.cameras[side];
        if (nodes[camera].area() > 0) {
          taps[side] = footprint_taps(nodes[camera], patch[side]);
          for (const Tap& node : blob_taps(patch[side], nodes[camera])) {
            reaching[camera][node.index].push_back({static_cast<std::uint32_t>(pulls_.size()), node.weight});
          }
        }
        pulls_.emplace_back();
      }
    }
  }
  weights_.resize(taps_.size());
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    Camera& camera = cameras_[index] = {.nodes = nodes[index], .logs = std::vector<LogGain>(nodes[index].area())};
    for (std::uint32_t node = 0; node < camera.logs.size(); ++node) {
      if (const std::vector<Tap>& patches = reaching[index][node]; !patches.empty()) {
        camera.reaching.insert(camera.reaching.end(), patches.begin(), patches.end());
        camera.reached.push_back({node, static_cast<std::uint32_t>(camera.reaching.size())});
      }
    }
  }
}

void DetailFit::fit(std::span<const Link> links, std::span<const PatchEvidence> evidence) {
  // One pass blurs the residuals. Two more take up most of what that leaves, and further ones would fit noise.
  constexpr int passes = 3;
  if (std::ranges::all_of(cameras_, [](const Camera& camera) { return camera.reached.empty(); })) {
    return;
  }
  std::ranges::transform(evidence, weights_.begin(),
                         [&](const PatchEvidence& patch) { return detail_weight(patch, tolerance_); });
  for (Camera& camera : cameras_) {
    for (const Node& node : camera.reached) {
      camera.logs[node.index] = LogGain{};
    }
  }
  for (int pass = 0; pass < passes; ++pass) {
    find_pulls(links, evidence);
    for (Camera& camera : cameras_) {
      spread_pulls(camera);
    }
  }
}

// Each of a patch's cameras is asked for half of what is left of its residual.
void DetailFit::find_pulls(std::span<const Link> links, std::span<const PatchEvidence> evidence) {
  for (const Link& link : links) {
    const auto detail_at = [&](std::size_t patch, std::size_t side) {
      const std::vector<LogGain>& logs = cameras_[link.cameras[side]].logs;
      return logs.empty() ? LogGain{} : interpolate(logs, taps_[patch][side]);
    };
    const Quad half = link.components() / 2;
    for (std::size_t patch = link.first; patch < link.first + link.count; ++patch) {
      const LogGain left = evidence[patch].remembered + detail_at(patch, 0) - detail_at(patch, 1);
      const Quad pull = left * half * weights_[patch];
      const Quad weight{0, 0, 0, weights_[patch]};
      pulls_[2 * patch] = weight - pull;
      pulls_[2 * patch + 1] = weight + pull;
    }
  }
}

void DetailFit::spread_pulls(Camera& camera) const {
  std::uint32_t tap = 0;
  for (const Node& node : camera.reached) {
    Quad sum{};
    for (; tap < node.end; ++tap) {
      sum += pulls_[camera.reaching[tap].index] * camera.reaching[tap].weight;
    }
    camera.logs[node.index] += sum * (brightness_component + colour_components) / (damping_ + sum[3]);
  }
}

void DetailFit::apply(std::size_t camera, std::span<Rgb> gains) const {
  for (const Node& node : cameras_[camera].reached) {
    gains[node.index] = gains[node.index] * rgb_of(gain_of(cameras_[camera].logs[node.index]));
  }
}

}  // namespace chorus
