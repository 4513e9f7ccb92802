#include "core/src/exposure/route.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/exposure/ae_settings.hpp"

namespace chorus {
namespace {

// Time comes before gain, since it adds no noise; but a falling frame rate shows more than a little noise does.
Route usual_route(Seconds frame_time) {
  constexpr Seconds iris_opens_at{0.002};
  constexpr double frame_rate_falls_at = 8;
  constexpr double most = 1e9;
  return {{std::min(iris_opens_at, frame_time), 0, 1, 0}, {frame_time, frame_rate_falls_at}, {Seconds{most}, most}};
}

}  // namespace

Route route_for(const AeSettings& settings, const SensorMode& mode, const RouteBounds& bounds) {
  using Conversion = AeSettings::Conversion;
  const auto longest_in = [&](Seconds period) {
    return std::max(mode.line_time, (period - mode.line_time * mode.margin_lines) * bounds.long_share);
  };
  const Seconds period = mode.line_time * mode.frame_lines;
  const Range sensor_times{mode.line_time.count(),
                           longest_in(std::max(period, Seconds{1 / settings.min_fps.value_or(1e9)})).count()};
  const Range sensor_gains{
      mode.gain_table.front() * (settings.conversion == Conversion::high ? mode.conversion_gain : 1),
      mode.gain_table.back() * (settings.conversion == Conversion::low ? 1 : mode.conversion_gain)};
  const auto narrowed = [](Range possible, Range wanted, std::optional<double> fixed) {
    return Range{std::clamp(fixed.value_or(wanted.low), possible.low, possible.high),
                 std::clamp(fixed.value_or(wanted.high), possible.low, possible.high)};
  };
  Range times =
      narrowed({sensor_times.low * 1e6, sensor_times.high * 1e6}, settings.exposure_range_us, settings.exposure_us);
  if (settings.anti_flicker == AeSettings::AntiFlicker::strict && bounds.flicker_period) {
    times.low = std::clamp(bounds.flicker_period->count() * 1e6, times.low, times.high);
  }
  const Range gains = narrowed(sensor_gains, settings.analog_gain_range, settings.analog_gain);
  const Range irises = narrowed({mode.iris_steps.back(), mode.iris_steps.front()}, {0, 1}, settings.iris);

  Route route = settings.route.empty() ? usual_route(longest_in(period)) : settings.route;
  route.insert(route.begin(),
               {Seconds{}, settings.route.empty() ? 0 : route[0].analog_gain, route[0].digital_gain, route[0].iris});
  for (RouteNode& node : route) {
    node = {Seconds{std::clamp(node.time.count() * 1e6, times.low, times.high) * 1e-6},
            std::clamp(node.analog_gain, gains.low, gains.high), settings.digital_gain ? 1 : node.digital_gain,
            std::clamp(node.iris, irises.low, irises.high)};
  }
  return route;
}

Exposure split(const Route& route, TotalExposure total, std::optional<Seconds> flicker_period) {
  RouteNode at = route.front();
  for (const RouteNode& next : route) {
    const auto raise = [&](auto& value, auto limit) {
      value = std::clamp<decltype(limit)>(value * (total / at.total()), value, limit);
    };
    raise(at.iris, next.iris);
    raise(at.time, next.time);
    raise(at.analog_gain, next.analog_gain);
    raise(at.digital_gain, next.digital_gain);
  }
  if (flicker_period && at.time >= *flicker_period) {
    const Seconds whole = std::max(route.front().time, *flicker_period * std::floor(at.time / *flicker_period + 1e-9));
    at.analog_gain = std::min(at.analog_gain * (at.time / whole), route.back().analog_gain);
    at.time = whole;
  }
  return {at.time, at.analog_gain, at.iris};
}

}  // namespace chorus
