#pragma once

#include <algorithm>
#include <cstdint>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

inline constexpr Rgb luma_weights{0.2126F, 0.7152F, 0.0722F};
inline constexpr Matrix3 srgb_to_xyz{{{0.4124, 0.3576, 0.1805}, {0.2126, 0.7152, 0.0722}, {0.0193, 0.1192, 0.9505}}};
inline constexpr float mid_grey = 0.18F;

[[nodiscard]] constexpr float luma(Rgb c) { return c.r * luma_weights.r + c.g * luma_weights.g + c.b * luma_weights.b; }
[[nodiscard]] constexpr float brightest(Rgb c) { return std::max(c.r, std::max(c.g, c.b)); }
[[nodiscard]] constexpr float darkest(Rgb c) { return std::min(c.r, std::min(c.g, c.b)); }
[[nodiscard]] constexpr Rgb mix(Rgb a, Rgb b, float share) { return a + (b - a) * share; }

[[nodiscard]] float srgb_encode(float linear);
[[nodiscard]] float srgb_decode(float encoded);
/// The linear light of each 8-bit sRGB code.
[[nodiscard]] const std::array<float, 256>& srgb_table();
[[nodiscard]] std::uint8_t srgb_code(float linear);

/// The colour of a black body in linear sRGB, with a luma of 1, scaled so that 6500 K is neutral.
[[nodiscard]] Rgb light_colour(Kelvin temperature);

struct Lab {
  double l = 0;
  double a = 0;
  double b = 0;
};

[[nodiscard]] Lab to_lab(Rgb linear_srgb);
/// The CIEDE2000 difference. About 1 is the least that can be seen.
[[nodiscard]] double delta_e(const Lab& first, const Lab& second);

}  // namespace chorus
#pragma GCC visibility pop
