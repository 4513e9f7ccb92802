#pragma once

#include <optional>

#include "core/internal/context/night_settings.hpp"
#include "core/internal/white_balance/colour_model.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {

/// The share of a frame's green that is visible light. Infrared fills all three channels alike.
[[nodiscard]] double visible_share(const CoarseZones& zones, const ColourModel& model);

/// Switches between day and night, once the light has stayed past a threshold for the settings' delay.
class DayNight {
 public:
  /// Returns whether it is night. `visible_lux` must leave out infrared, or the fill light would end the night.
  bool update(const NightSettings& settings, double visible_lux, Duration elapsed);

 private:
  bool night_ = false;
  std::optional<Duration> past_threshold_for_;
};

}  // namespace chorus
