#pragma once

#include <cmath>
#include <optional>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The share of its distance to a target that a first-order filter covers in `elapsed`.
[[nodiscard]] inline double smoothing_share(Seconds elapsed, Seconds time_constant) {
  return 1 - std::exp(-elapsed / time_constant);
}

/// How fast a first-order filter follows its target.
struct FilterSpeed {
  Seconds time_constant{};
  std::optional<double> share_per_frame;  ///< Overrules the time constant, for rigs that give a speed per frame.

  /// The share of the distance that one frame covers, `elapsed` after the frame before.
  [[nodiscard]] double share(Seconds elapsed) const {
    return share_per_frame ? *share_per_frame : smoothing_share(elapsed, time_constant);
  }
};

/// Whether `so_far` has reached `span`, to the nearest frame. Jitter in timestamps then costs no extra frame.
[[nodiscard]] inline bool has_lasted(Seconds so_far, Seconds span, Seconds frame_interval) {
  return so_far + frame_interval / 2 >= span;
}

}  // namespace chorus
#pragma GCC visibility pop
