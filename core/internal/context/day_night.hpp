#pragma once

#include <optional>

#include "chorus/core/settings.hpp"
#include "core/internal/base/zones.hpp"
#include "core/internal/white_balance/colour_model.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct NightSettings {
  enum class Mode { day, night, automatic };

  Mode mode = Mode::day;
  Range lux{2, 8};
  double delay_s = 2;
  double fill_light = 1;
};

void read_night(Section& section, NightSettings& settings);

/// The share of a frame's green that is visible light. Infrared fills all three channels alike.
[[nodiscard]] double visible_share(const CoarseZones& zones, const ColourModel& model);

class DayNight {
 public:
  /// Takes the visible light alone, or the fill light would end the night. Returns whether it is night.
  bool update(const NightSettings& settings, double visible_lux, Time time);

 private:
  bool night_ = false;
  std::optional<Time> since_;  ///< When the light crossed over.
};

}  // namespace chorus
#pragma GCC visibility pop
