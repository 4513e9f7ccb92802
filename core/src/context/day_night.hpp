#pragma once

#include <optional>

#include "core/internal/context/night_settings.hpp"
#include "core/internal/white_balance/colour_model.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {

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
