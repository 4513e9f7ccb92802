#include "group/src/stitch/significance.hpp"

#include <numeric>

#include "core/internal/base/smoothing.hpp"

namespace chorus {
namespace {

constexpr Quad in_full{1, 1, 1, 0};

}  // namespace

Significance::Significance(std::span<const Link> links, std::size_t cameras, std::vector<LogGain> priors)
    : priors_(std::move(priors)), pieces_(cameras), shares_(cameras) {
  std::iota(pieces_.begin(), pieces_.end(), 0);
  for (const std::vector<std::size_t>& piece : joined_cameras(links, cameras)) {
    for (const std::size_t camera : piece) {
      pieces_[camera] = piece.front();
    }
  }
}

Quad Significance::share_for(const Link& link, std::span<const PatchEvidence> evidence, LogGain plain,
                             std::span<const LogGain> meshes) const {
  // Each camera runs its own exposure and white balance, so processed ones never agree by themselves.
  if (link.processed) {
    return in_full;
  }
  Quad signal{};
  Quad noise{};
  for (std::size_t patch = link.first; patch < link.first + link.count; ++patch) {
    const PatchEvidence& known = evidence[patch];
    const LogGain residual = known.remembered + known.unremembered;
    const LogGain correction = plain + meshes[patch] - priors_[patch];
    const Quad weight = known.emphasis * (known.confidence * agreement(residual));
    signal += weight * correction * correction;
    noise += weight * residual * residual;
  }
  constexpr float tiny = 1e-12F;
  const float brightness = signal[0] / (noise[0] + tiny);
  const float colour = link.has_colour ? (signal[1] + signal[2]) / (noise[1] + noise[2] + tiny) : 0;
  // Cameras that agree stay under these ratios, and at twice as much a correction counts in full. Coarse zones give
  // few independent patches, so a fit takes up more of their error.
  constexpr Quad fine_threshold{0.7F, 0.7F, 0.7F, 1};
  constexpr Quad coarse_threshold{3.5F, 7, 7, 1};
  return clamped(Quad{brightness, colour, colour, 0} / (link.coarse ? coarse_threshold : fine_threshold) - 1, Quad{},
                 in_full);
}

void Significance::update(std::span<const Link> links, std::span<const PatchEvidence> evidence,
                          std::span<const LogGain> plain, std::span<const LogGain> meshes, Seconds elapsed,
                          bool at_once) {
  // A correction that has shown itself outlasts a stretch of clutter.
  constexpr Seconds time_constant{3};
  // A smaller share cannot be seen, and is not worth new meshes in every set.
  constexpr float least_share = 0.01F;
  std::vector<Quad> wanted(shares_.size());
  for (const Link& link : links) {
    Quad& of_piece = wanted[pieces_[link.cameras[0]]];
    if (of_piece[0] < 1 || of_piece[1] < 1) {
      of_piece = greater_of(of_piece, share_for(link, evidence, link.difference(plain), meshes));
    }
  }
  const float rate = at_once ? 1 : static_cast<float>(smoothing_share(elapsed, time_constant));
  for (std::size_t camera = 0; camera < shares_.size(); ++camera) {
    const Quad goal = wanted[pieces_[camera]];
    const Quad next = greater_of(goal, shares_[camera] + (goal - shares_[camera]) * rate);
    shares_[camera] = next > least_share ? next : Quad{};
  }
}

}  // namespace chorus
