#pragma once

#include <cmath>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The share of its distance to a target that a first-order filter covers in `elapsed`.
[[nodiscard]] inline double smoothing_share(Seconds elapsed, Seconds time_constant) {
  return 1 - std::exp(-elapsed / time_constant);
}

}  // namespace chorus
#pragma GCC visibility pop
