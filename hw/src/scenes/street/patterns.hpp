#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

// What surfaces are painted with. Each pattern takes the width of a pixel on the surface, and blurs itself by as much.
namespace chorus::street {

/// Quicker than `std::floor` where the CPU has no instruction for it.
[[nodiscard]] inline int whole(double x) {
  constexpr int bias = 1 << 24;
  return static_cast<int>(x + bias) - bias;
}

/// The offset from the nearest multiple of `period`.
[[nodiscard]] inline double wrapped(double x, double period) { return x - period * whole(x / period + 0.5); }

/// The share of a pixel that lies where `distance` is negative.
[[nodiscard]] inline float inside(double distance, double pixel) {
  return static_cast<float>(std::clamp(0.5 - distance / pixel, 0.0, 1.0));
}

/// The share of a pixel that a band around `offset` = 0 covers.
[[nodiscard]] inline float band(double offset, double width, double pixel) {
  return inside(std::abs(offset) - width / 2, pixel) * static_cast<float>(std::min(1.0, 1.5 * width / pixel));
}

/// A number from 0 to 1 that depends on nothing but the two given.
[[nodiscard]] float chance(int a, int b);

/// Repeating noise, roughly from −1 to 1.
class Noise {
 public:
  /// With one octave it is grain; with several, clouds.
  explicit Noise(int octaves);

  /// `x` and `y` count its finest features.
  [[nodiscard]] float operator()(double x, double y) const {
    const int left = whole(x);
    const int top = whole(y);
    const float* cell =
        &values_[static_cast<std::size_t>((top & mask) * (side + 1)) + static_cast<std::size_t>(left & mask)];
    const auto across = static_cast<float>(x - left);
    const float upper = cell[0] + (cell[1] - cell[0]) * across;
    const float lower = cell[side + 1] + (cell[side + 2] - cell[side + 1]) * across;
    return upper + (lower - upper) * static_cast<float>(y - top);
  }

 private:
  static constexpr int side = 256;
  static constexpr int mask = side - 1;
  std::vector<float> values_;
};

struct Textures {
  Noise grain{1};
  Noise clouds{6};

  /// Grain of a size, fading out as pixels grow past it.
  [[nodiscard]] float speckle(double x, double y, double size, double pixel) const {
    return pixel > 6 * size ? 0 : grain(x / size, y / size) * static_cast<float>(std::min(1.0, size / pixel));
  }
};

}  // namespace chorus::street
