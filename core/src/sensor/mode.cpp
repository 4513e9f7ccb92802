#include <algorithm>
#include <cmath>

#include "chorus/core/sensor.hpp"

namespace chorus {

Exposure SensorMode::exposure(const Registers& registers) const {
  const int last = static_cast<int>(gain_table.size()) - 1;
  return {line_time * registers.exposure_lines,
          gain_table[static_cast<std::size_t>(std::clamp(registers.gain_code - first_gain_code, 0, last))]};
}

Registers SensorMode::registers(const Exposure& wanted) const {
  constexpr double rounding = 1e-9;
  const double whole_lines = std::floor(wanted.time / line_time + rounding);
  const int lines = static_cast<int>(std::clamp<double>(whole_lines, 1, frame_lines - margin_lines));
  // Gain makes up for what whole lines leave over.
  const double gain = wanted.total() / (line_time * lines);
  const auto above = std::ranges::upper_bound(gain_table, gain + rounding);
  return {lines, first_gain_code + std::max(0, static_cast<int>(above - gain_table.begin()) - 1), frame_lines};
}

}  // namespace chorus
