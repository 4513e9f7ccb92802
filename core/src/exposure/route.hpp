#pragma once

#include <optional>
#include <vector>

#include "chorus/core/sensor.hpp"
#include "core/internal/exposure/ae_settings.hpp"

namespace chorus {

/// What a route must keep to, beside its settings.
struct RouteBounds {
  std::optional<Seconds> flicker_period;
  double long_share = 1;  ///< The share of an HDR frame's time that its longest exposure may take.
};

/// The route of the settings, or the default one, held within what the settings and the sensor allow.
[[nodiscard]] Route route_for(const AeSettings& settings, const SensorMode& mode, const RouteBounds& bounds);

/// Splits a total exposure along a route, leaving out its digital gain.
/// Under flickering light the time is a whole number of periods wherever one fits.
[[nodiscard]] Exposure split(const Route& route, TotalExposure total, std::optional<Seconds> flicker_period);

}  // namespace chorus
