#pragma once

#include <optional>
#include <vector>

#include "chorus/core/sensor.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct AeSettings;

struct RouteNode {
  Seconds time{};
  double analog_gain = 1;
  double digital_gain = 1;
  double iris = 1;

  [[nodiscard]] TotalExposure total() const { return time * analog_gain * digital_gain * iris; }
};

/// The way from the least exposure to the most. Nothing falls from one node to the next.
using Route = std::vector<RouteNode>;

/// What a route must keep to, beside its settings.
struct RouteBounds {
  std::optional<Seconds> flicker_period;
  double long_share = 1;  ///< Of an HDR frame's time, which its longest exposure may take.
};

/// The route that the settings mean on one sensor.
[[nodiscard]] Route route_for(const AeSettings& settings, const SensorMode& mode, const RouteBounds& bounds);

/// Splits a total exposure along a route, leaving out its digital gain.
/// Under flickering light the time is a whole number of periods wherever one fits.
[[nodiscard]] Exposure split(const Route& route, TotalExposure total, std::optional<Seconds> flicker_period);

}  // namespace chorus
#pragma GCC visibility pop
