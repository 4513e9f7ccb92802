#pragma once

#include "core/internal/tuning/tuning.hpp"

namespace chorus {

/// Reads the `kelvin` of one table in a list by colour temperature.
template <typename Point>
[[nodiscard]] Kelvin read_table_light(Section& section, const std::vector<Point>& earlier) {
  // A vendor's tool may fit a temperature far beyond any real light.
  constexpr Range kelvin{1000, 1e6};
  Kelvin temperature;
  const bool given = section.number({"kelvin", "The light that it is for, rising from table to table.", true},
                                    temperature.value, kelvin);
  if (given && !earlier.empty() && temperature.value <= earlier.back().temperature.value) {
    section.refuse("kelvin", "must be above that of the table before");
  }
  return temperature;
}

/// Reads all keys of lens shading.
void read_shading(Section& section, Tuning& tuning, Size frame, const std::optional<SensorWindow>& window);

}  // namespace chorus
