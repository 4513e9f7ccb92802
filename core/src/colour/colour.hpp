#pragma once

#include <algorithm>
#include <cstdint>

#include "chorus/core/values.hpp"

namespace chorus {

inline constexpr Rgb luma_weights{0.2126F, 0.7152F, 0.0722F};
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

/// The sRGB codes of an NV12 pixel.
[[nodiscard]] constexpr std::array<std::uint8_t, 3> codes_of_nv12(int y, int cb, int cr) {
  constexpr int one = 1 << 16;
  constexpr auto fixed = [](float factor) { return static_cast<int>(factor * one); };
  constexpr Rgb w = luma_weights;
  const auto code = [&](int offset) {
    return static_cast<std::uint8_t>(std::clamp(y + ((offset + one / 2) >> 16), 0, 255));
  };
  return {code((cr - 128) * fixed(2 * (1 - w.r))),
          code((128 - cr) * fixed(2 * (1 - w.r) * w.r / w.g) + (128 - cb) * fixed(2 * (1 - w.b) * w.b / w.g)),
          code((cb - 128) * fixed(2 * (1 - w.b)))};
}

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
