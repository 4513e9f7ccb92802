#pragma once

#include <span>

#include "core/internal/geometry/overlaps.hpp"
#include "group/src/stitch/log_gain.hpp"

namespace chorus {

/// For this long, a camera's frames may still be nearly black or burnt out.
inline constexpr Seconds start_up_time{0.25};

/// In EV: the error of a patch that has a quality of 1.
inline constexpr Quad usual_patch_error{0.02F, 0.01F, 0.01F, 1};

/// What is known of one patch. A residual is how much brighter the first camera renders it than the second.
struct PatchEvidence {
  LogGain residual{};         ///< In this set.
  LogGain remembered{};       ///< Averaged over the sets in which nothing passed in front of it.
  LogGain unremembered{};     ///< How far the last `residual` lay from `remembered`.
  Quad emphasis{1, 1, 1, 1};  ///< How much each component counts, beside the brightness.
  float quality = 0;          ///< How far `residual` can be believed: 0 if clipped, lost in noise, or not seen.
  float confidence = 0;       ///< The same for `remembered`.
  float unrest = 0;           ///< The mean square of the change of `residual` from set to set.
};

/// For each patch of all overlaps: where it is measured in both of its frames.
using PatchCentres = std::span<const std::array<FramePoint, 2>>;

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
  bool processed = false;                       ///< At least one of its cameras is.
  bool coarse = false;                          ///< The zones of at least one camera are larger than its patches.
  bool windowed = false;                        ///< It is measured through matched windows.
  bool has_colour = true;                       ///< Neither camera is monochrome.
  Seconds elapsed{};                            ///< Since it was last measured, or was broken.
  Seconds since_simultaneous = Seconds::max();  ///< Since both its cameras were fresh in one set.

  template <typename T>
  [[nodiscard]] auto of(T& patches) const {
    return std::span(patches).subspan(first, count);
  }
  /// 1 for each component that its cameras can be compared in, and 0 for the rest.
  [[nodiscard]] Quad components() const {
    return has_colour ? brightness_component + colour_components : brightness_component;
  }
  [[nodiscard]] LogGain difference(std::span<const LogGain> per_camera) const {
    return (per_camera[cameras[0]] - per_camera[cameras[1]]) * components();
  }
};

[[nodiscard]] std::vector<Link> links_of(const Overlaps& overlaps);
/// The cameras of each connected piece of the graph. A camera without links is in none.
[[nodiscard]] std::vector<std::vector<std::size_t>> joined_cameras(std::span<const Link> links, std::size_t cameras);
[[nodiscard]] std::vector<float> patches_per_camera(std::span<const Link> links, std::size_t cameras);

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
  const float spread = 1 + squared_length(residual) * (1 / (explained_ev * explained_ev));
  return 1 / (spread * spread);
}

/// A residual's weight under Tukey's loss. A patch beyond the cutoff is an outlier in all three components.
[[nodiscard]] inline float tukey_weight(LogGain residual, float tolerance) {
  // An error in colour is about as visible as twice that error in brightness.
  constexpr float brightness_cutoff_ev = 0.75F;
  constexpr float colour_cutoff_ev = brightness_cutoff_ev / 2;
  constexpr Quad per_cutoff{1 / brightness_cutoff_ev, 1 / colour_cutoff_ev, 1 / colour_cutoff_ev, 0};
  const float inside = std::max(0.F, 1 - squared_length(residual * (per_cutoff / tolerance)));
  return inside * inside;
}

}  // namespace chorus
