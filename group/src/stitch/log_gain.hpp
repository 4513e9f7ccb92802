#pragma once

#include <span>

#include "core/internal/base/fast_math.hpp"
#include "core/internal/colour/colour.hpp"

namespace chorus {

[[nodiscard]] inline Quad quad_of(Rgb colour) { return Quad{colour.r, colour.g, colour.b, 1}; }
[[nodiscard]] inline Rgb rgb_of(Quad quad) { return {quad[0], quad[1], quad[2]}; }

/// A gain in EV: brightness, red over green, blue over green, and zero. Parallax mostly disturbs the first,
/// while the eye is keenest on the other two, so they are weighed apart.
using LogGain = Quad;

/// Factors that keep some components of a `LogGain`.
inline constexpr Quad brightness_component{1, 0, 0, 0};
inline constexpr Quad colour_components{0, 1, 1, 0};

/// These three work component by component.
[[nodiscard]] inline Quad lesser_of(Quad a, Quad b) { return a < b ? a : b; }
[[nodiscard]] inline Quad greater_of(Quad a, Quad b) { return a > b ? a : b; }
[[nodiscard]] inline Quad clamped(Quad value, Quad low, Quad high) { return lesser_of(greater_of(value, low), high); }

/// Exactly `to` where the share is 1.
[[nodiscard]] inline Quad part_way(Quad from, Quad to, float share) { return to - (to - from) * (1 - share); }

[[nodiscard]] inline float squared_length(LogGain log) {
  const Quad squares = log * log;
  return squares[0] + squares[1] + squares[2];
}

/// Of each component, or zero if there are no values.
[[nodiscard]] LogGain median_of(std::span<const LogGain> values);

[[nodiscard]] inline LogGain log_of(Quad gain) {
  const Quad logs = fast_log2(gain);
  return LogGain{luma(rgb_of(logs)), logs[0] - logs[1], logs[2] - logs[1], 0};
}

[[nodiscard]] inline Quad gain_of(LogGain log) {
  const float green = log[0] - luma_weights.r * log[1] - luma_weights.b * log[2];
  return fast_exp2(Quad{green + log[1], green, green + log[2], 0});
}

}  // namespace chorus
