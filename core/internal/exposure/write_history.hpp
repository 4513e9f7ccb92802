#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "chorus/core/sensor.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// What a sensor's registers held after each of the frames before one frame. It gives that frame's exposure for any
/// delays.
struct WriteHistory {
  /// The longest that a description can name, and one frame that a source may add.
  static constexpr int longest_delay = 9;

  std::int64_t frame = 0;
  std::array<Exposure, longest_delay> held;  ///< The newest first.

  [[nodiscard]] static bool covers(const ControlDelays& delays) {
    return std::min(delays.exposure, delays.gain) >= 1 && std::max(delays.exposure, delays.gain) <= longest_delay;
  }
  [[nodiscard]] Exposure exposure(const ControlDelays& delays) const {
    Exposure taken = held[delays.exposure - 1];
    taken.analog_gain = held[delays.gain - 1].analog_gain;
    return taken;
  }
};

}  // namespace chorus
#pragma GCC visibility pop
