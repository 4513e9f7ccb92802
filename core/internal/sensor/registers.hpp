#pragma once

#include "chorus/core/sensor.hpp"

#pragma GCC visibility push(default)
namespace chorus {

// Registers that share a delay.

inline void take_shutter(const Registers& from, Registers& to) {
  to.exposure_lines = from.exposure_lines;
  to.short_lines = from.short_lines;
  to.iris_step = from.iris_step;
}

inline void take_gain(const Registers& from, Registers& to) {
  to.gain_code = from.gain_code;
  to.high_conversion_gain = from.high_conversion_gain;
}

}  // namespace chorus
#pragma GCC visibility pop
