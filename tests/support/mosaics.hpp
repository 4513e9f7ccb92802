#pragma once

#include "chorus/core/isp.hpp"
#include "chorus/core/stages.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {

/// What a 12-bit RGGB sensor without a black level makes of a scene, given for each exposure.
[[nodiscard]] Image mosaic_of(Size size, const std::vector<Painter>& exposures, NoiseModel noise = {0, 0},
                              std::uint32_t seed = 1);

[[nodiscard]] std::uint16_t& code_at(Image& mosaic, int x, int y);

/// The full pipeline with only the demosaic and what `stages` names, such as `denoise.strength=1`.
[[nodiscard]] IspParameters only_stages(const std::vector<std::string>& stages, NoiseModel noise = {0, 1e-9});

/// The mean and the deviation of a rectangle of bytes.
struct Spread {
  double mean = 0;
  double deviation = 0;
};
[[nodiscard]] Spread spread_of(const Image& picture, int left, int top, Size size);

[[nodiscard]] int largest_difference(const Image& a, const Image& b);

}  // namespace chorus::test
