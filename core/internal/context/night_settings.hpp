#pragma once

#include "chorus/core/settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The `night` table of a camera. docs/reference.md explains each key.
struct NightSettings {
  enum class Mode { day, night, automatic };

  Mode mode = Mode::day;
  Range lux{2, 8};
  double delay_s = 2;
  double fill_light = 1;
};

void read_night(Section& section, NightSettings& settings);

}  // namespace chorus
#pragma GCC visibility pop
