#include <algorithm>
#include <cmath>

#include "chorus/core/sensor.hpp"

namespace chorus {

Exposure SensorMode::exposure(const Registers& registers) const {
  const auto entry = [](const std::vector<double>& table, int index) {
    return table[static_cast<std::size_t>(std::clamp(index, 0, static_cast<int>(table.size()) - 1))];
  };
  return {
      line_time * registers.exposure_lines + exposure_offset,
      entry(gain_table, registers.gain_code - first_gain_code) * (registers.high_conversion_gain ? conversion_gain : 1),
      entry(iris_steps, registers.iris_step),
      {line_time * registers.short_lines[0], line_time * registers.short_lines[1]}};
}

Registers SensorMode::registers(const Exposure& wanted, const RegisterLimits& limits) const {
  constexpr double rounding = 1e-9;
  Registers made{.frame_lines = std::max(frame_lines, limits.frame_lines)};
  const auto lines_in = [&](Seconds time, int most) {
    return static_cast<int>(
        std::clamp<double>(std::floor(time / line_time + rounding), least_lines, std::max(most, least_lines)));
  };
  int free_lines = made.frame_lines - margin_lines;
  for (std::size_t i = 0; i < made.short_lines.size() && wanted.short_times[i] > Seconds{}; ++i) {
    made.short_lines[i] = lines_in(wanted.short_times[i], free_lines / 2);
    free_lines -= made.short_lines[i];
  }
  made.exposure_lines = lines_in(wanted.time - exposure_offset, free_lines);
  const auto narrower = std::ranges::find_if(iris_steps, [&](double light) { return light <= wanted.iris + rounding; });
  made.iris_step = static_cast<int>(std::min(narrower, iris_steps.end() - 1) - iris_steps.begin());

  // Gain makes up for what whole lines and steps leave over. Conversion gain comes first, as it lowers the noise.
  const Seconds time = line_time * made.exposure_lines + exposure_offset;
  const double gain = std::min(wanted.total() / (time * iris_steps[made.iris_step]), limits.most_gain) + rounding;
  made.high_conversion_gain =
      conversion_gain > 1 && limits.high_conversion_gain && gain >= conversion_gain * gain_table.front();
  const auto above = std::ranges::upper_bound(gain_table, made.high_conversion_gain ? gain / conversion_gain : gain);
  made.gain_code = first_gain_code + std::max(0, static_cast<int>(above - gain_table.begin()) - 1);
  return made;
}

}  // namespace chorus
