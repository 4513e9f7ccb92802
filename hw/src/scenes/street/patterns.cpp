#include "hw/src/scenes/street/patterns.hpp"

#include "core/internal/base/hash.hpp"

namespace chorus::street {

float chance(int a, int b) {
  return unit_interval(scramble(scramble(static_cast<std::uint32_t>(a) + 1) + static_cast<std::uint32_t>(b)));
}

Noise::Noise(int octaves) {
  values_.reserve(std::size_t{side + 1} * (side + 1));
  for (int y = 0; y <= side; ++y) {
    for (int x = 0; x <= side; ++x) {
      float sum = 0;
      float weight = 1;
      float weights = 0;
      for (int octave = 0; octave < octaves; ++octave, weight *= 1.45F) {
        const int cell = 1 << octave;
        const auto node = [&](int dx, int dy) {
          return 2 * chance((x / cell + dx) % (side / cell) + side * octave, (y / cell + dy) % (side / cell)) - 1;
        };
        const auto ease = [&](int at) {
          const float t = static_cast<float>(at % cell) / static_cast<float>(cell);
          return t * t * (3 - 2 * t);
        };
        sum += weight * std::lerp(std::lerp(node(0, 0), node(1, 0), ease(x)),
                                  std::lerp(node(0, 1), node(1, 1), ease(x)), ease(y));
        weights += weight * weight;
      }
      values_.push_back(sum / std::sqrt(weights));
    }
  }
}

}  // namespace chorus::street
