#pragma once

#include "core/internal/colour/colour.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Levels above this are rolled off when a processed picture is brightened.
inline constexpr float highlight_knee = 0.7F;
/// From this level up to white, a processed pixel may have clipped, so its colour says less and less.
inline constexpr float nearly_clipped = 0.85F;

/// Leaves `level` alone up to `knee`, and from there bends smoothly so that `top` comes out as 1.
[[nodiscard]] constexpr float shoulder(float level, float knee, float top) {
  const float over = level - knee;
  return over <= 0 ? level : knee + over / (1 + over * (1 / (1 - knee) - 1 / (top - knee)));
}

/// What a gain makes of a processed pixel, in linear light. Nothing clips, hues hold, and white stays white.
[[nodiscard]] constexpr Rgb corrected(Rgb pixel, Rgb gain) {
  const Rgb scaled = pixel * gain;
  const float peak = std::max(brightest(scaled), highlight_knee);
  const Rgb rolled = scaled * (shoulder(peak, highlight_knee, std::max(brightest(gain), 1.F)) / peak);
  const float burnt = std::max(0.F, (darkest(pixel) - nearly_clipped) / (1 - nearly_clipped));
  return mix(rolled, pixel * (brightest(rolled) / std::max(brightest(pixel), nearly_clipped)), burnt);
}

}  // namespace chorus
#pragma GCC visibility pop
