#pragma once

#include <span>

#include "core/internal/geometry/overlaps.hpp"
#include "group/src/stitch/log_gain.hpp"

namespace chorus {

/// What is known of one patch. A residual is how much brighter the first camera renders it than the second.
struct PatchEvidence {
  LogGain residual{};    ///< In this set.
  LogGain remembered{};  ///< Averaged over the sets in which nothing passed in front of it.
  float quality = 0;     ///< How far `residual` can be believed: 0 if clipped, lost in noise, or not seen.
  float confidence = 0;  ///< The same for `remembered`.
};

/// An overlap, with its stretch of the list of all patches.
struct Link {
  enum class State {
    measured,  ///< In this set.
    waiting,   ///< One of its cameras was not due.
    broken,    ///< One of its cameras is missing, or only one of them sees infrared.
  };

  std::array<std::size_t, 2> cameras;
  std::size_t first;
  std::size_t count;
  State state = State::broken;
  Seconds elapsed{};                            ///< Since it was last measured, or was broken.
  Seconds since_simultaneous = Seconds::max();  ///< Since both its cameras were fresh in one set.

  template <typename T>
  [[nodiscard]] auto of(T& patches) const {
    return std::span(patches).subspan(first, count);
  }
  [[nodiscard]] LogGain difference(std::span<const LogGain> per_camera) const {
    return per_camera[cameras[0]] - per_camera[cameras[1]];
  }
};

[[nodiscard]] inline std::vector<Link> links_of(const Overlaps& overlaps) {
  std::vector<Link> links;
  for (const Overlap& overlap : overlaps) {
    links.push_back(
        {overlap.cameras, links.empty() ? 0 : links.back().first + links.back().count, overlap.patches.size()});
  }
  return links;
}

[[nodiscard]] inline FramePoint centre_of(const Footprint& footprint) {
  FramePoint sum;
  for (const FramePoint point : footprint) {
    sum = {sum.u + point.u, sum.v + point.v};
  }
  const auto count = static_cast<float>(footprint.size());
  return {sum.u / count, sum.v / count};
}

/// Near 1 for a residual that noise and parallax explain, and falling steeply for one that they do not.
[[nodiscard]] inline float agreement(LogGain residual) {
  constexpr float explained_ev = 0.25F;
  const Quad squares = residual * residual * (1 / (explained_ev * explained_ev));
  const float spread = 1 + squares[0] + squares[1] + squares[2];
  return 1 / (spread * spread);
}

}  // namespace chorus
