#include "group/src/stitch/significance.hpp"

#include <numeric>

#include "core/internal/base/smoothing.hpp"

namespace chorus {

Significance::Significance(std::span<const Link> links, std::size_t cameras, std::vector<LogGain> priors)
    : priors_(std::move(priors)), pieces_(cameras), shares_(cameras) {
  std::iota(pieces_.begin(), pieces_.end(), 0);
  for (const std::vector<std::size_t>& piece : joined_cameras(links, cameras)) {
    for (const std::size_t camera : piece) {
      pieces_[camera] = piece.front();
    }
  }
}

float Significance::share_for(const Link& link, std::span<const PatchEvidence> evidence, LogGain plain,
                              std::span<const LogGain> meshes) const {
  // Each camera runs its own exposure and white balance, so processed ones never agree by themselves.
  if (link.processed) {
    return 1;
  }
  Quad signal{};
  // A fit to very few patches leaves nothing unexplained, so the error of two is taken for granted.
  Quad noise = 2 * usual_patch_error * usual_patch_error;
  for (std::size_t patch = link.first; patch < link.first + link.count; ++patch) {
    const PatchEvidence& known = evidence[patch];
    const LogGain residual = known.remembered + known.unremembered;
    const LogGain correction = plain + meshes[patch] - priors_[patch];
    const Quad weight = known.emphasis * (known.confidence * agreement(residual));
    signal += weight * correction * correction;
    noise += weight * residual * residual;
  }
  const float brightness = signal[0] / noise[0];
  const float colour = link.has_colour ? (signal[1] + signal[2]) / (noise[1] + noise[2]) : 0;
  // Cameras that agree stay under these ratios, and at twice as much a correction counts in full. Coarse zones give
  // few independent patches, so a fit takes up more of their error.
  const float brightness_threshold = link.coarse ? 3.5F : 0.7F;
  const float colour_threshold = link.coarse ? 7 : 0.7F;
  return std::clamp(std::max(brightness / brightness_threshold, colour / colour_threshold) - 1, 0.F, 1.F);
}

void Significance::update(std::span<const Link> links, std::span<const PatchEvidence> evidence,
                          std::span<const LogGain> plain, std::span<const LogGain> meshes, Seconds elapsed,
                          bool at_once) {
  // A correction that has shown itself outlasts a stretch of clutter.
  constexpr Seconds time_constant{3};
  // A smaller share cannot be seen, and is not worth new meshes in every set.
  constexpr float least_share = 0.01F;
  std::vector<float> wanted(shares_.size());
  for (const Link& link : links) {
    if (float& of_piece = wanted[pieces_[link.cameras[0]]]; of_piece < 1) {
      of_piece = std::max(of_piece, share_for(link, evidence, link.difference(plain), meshes));
    }
  }
  const float rate = at_once ? 1 : static_cast<float>(smoothing_share(elapsed, time_constant));
  for (std::size_t camera = 0; camera < shares_.size(); ++camera) {
    const float goal = wanted[pieces_[camera]];
    const float next = std::max(goal, std::lerp(shares_[camera], goal, rate));
    shares_[camera] = next > least_share ? next : 0;
  }
}

}  // namespace chorus
