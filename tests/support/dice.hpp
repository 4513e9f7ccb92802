#pragma once

#include <cstdint>
#include <initializer_list>

#include "core/internal/base/hash.hpp"

namespace chorus::test {

/// Seeded random numbers that are the same with every standard library.
class Dice {
 public:
  explicit Dice(std::uint32_t seed) : state_(scramble(seed + 1)) {}

  double real(double low, double high) { return low + (high - low) * unit_interval(scramble(++state_)); }
  /// Both ends included.
  int whole(int low, int high) {
    return low + static_cast<int>(scramble(++state_) % static_cast<std::uint32_t>(high - low + 1));
  }
  bool chance(double share) { return real(0, 1) < share; }
  template <typename T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[whole(0, static_cast<int>(choices.size()) - 1)];
  }

 private:
  std::uint32_t state_;
};

}  // namespace chorus::test
