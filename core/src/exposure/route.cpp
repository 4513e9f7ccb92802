#include "core/src/exposure/route.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {
namespace {

constexpr double microseconds_per_second = 1e6;

Seconds longest_shutter_in(Seconds period, const SensorMode& mode, const RouteBounds& bounds) {
  return std::max(mode.line_time, (period - mode.line_time * mode.margin_lines) * bounds.long_share) +
         mode.exposure_offset;
}

// The part of the `possible` range that the settings allow. A `fixed` value overrules the `wanted` range.
Range narrowed(Range possible, Range wanted, std::optional<double> fixed) {
  return {std::clamp(fixed.value_or(wanted.low), possible.low, possible.high),
          std::clamp(fixed.value_or(wanted.high), possible.low, possible.high)};
}

Range allowed_times_us(const AeSettings& settings, const SensorMode& mode, const RouteBounds& bounds) {
  const Seconds own_period = mode.line_time * mode.frame_lines;
  const Seconds longest_period = settings.min_fps ? std::max(own_period, Seconds{1 / *settings.min_fps}) : own_period;
  const Range possible{(mode.line_time + mode.exposure_offset).count() * microseconds_per_second,
                       longest_shutter_in(longest_period, mode, bounds).count() * microseconds_per_second};
  Range times = narrowed(possible, settings.exposure_range_us, settings.exposure_us);
  if (settings.anti_flicker == AeSettings::AntiFlicker::strict && bounds.flicker_period) {
    times.low = std::clamp(bounds.flicker_period->count() * microseconds_per_second, times.low, times.high);
  }
  return times;
}

Range allowed_gains(const AeSettings& settings, const SensorMode& mode) {
  using Conversion = AeSettings::Conversion;
  const Range possible{mode.gain_table.front() * (settings.conversion == Conversion::high ? mode.conversion_gain : 1),
                       mode.gain_table.back() * (settings.conversion == Conversion::low ? 1 : mode.conversion_gain)};
  return narrowed(possible, settings.analog_gain_range, settings.analog_gain);
}

// Time rises before gain, since it adds no noise. Values of 0 and `unlimited` stand for the sensor's own limits.
Route default_route(Seconds longest_shutter) {
  // A closed iris gives depth of field, so it opens only once the shutter is slow enough to blur movement.
  constexpr Seconds iris_opens_at{0.002};
  // A falling frame rate shows more than the noise of this much gain does.
  constexpr double frame_rate_falls_at_gain = 8;
  constexpr double unlimited = 1e9;
  return {{.time = {}, .analog_gain = 0, .iris = 0},
          {.time = std::min(iris_opens_at, longest_shutter), .analog_gain = 0, .iris = 0},
          {.time = longest_shutter, .analog_gain = frame_rate_falls_at_gain},
          {.time = Seconds{unlimited}, .analog_gain = unlimited}};
}

// Below the first node of a user's route, only the time falls further.
Route extended_to_shortest_time(Route route) {
  RouteNode start = route.front();
  start.time = {};
  route.insert(route.begin(), start);
  return route;
}

// Raises iris, time, analogue gain and digital gain in that order, node by node, until they give `total`.
RouteNode walk_route(const Route& route, TotalExposure total) {
  RouteNode at = route.front();
  const auto raise = [&](auto& value, auto limit) {
    value = std::clamp<decltype(limit)>(value * (total / at.total()), value, limit);
  };
  for (const RouteNode& next : route) {
    raise(at.iris, next.iris);
    raise(at.time, next.time);
    raise(at.analog_gain, next.analog_gain);
    raise(at.digital_gain, next.digital_gain);
  }
  return at;
}

}  // namespace

Route route_for(const AeSettings& settings, const SensorMode& mode, const RouteBounds& bounds) {
  const Range times_us = allowed_times_us(settings, mode, bounds);
  const Range gains = allowed_gains(settings, mode);
  const Range irises = narrowed({mode.iris_steps.back(), mode.iris_steps.front()}, {0, 1}, settings.iris);

  Route route = settings.route.empty()
                    ? default_route(longest_shutter_in(mode.line_time * mode.frame_lines, mode, bounds))
                    : extended_to_shortest_time(settings.route);
  for (RouteNode& node : route) {
    const double time_us = std::clamp(node.time.count() * microseconds_per_second, times_us.low, times_us.high);
    node.time = Seconds{time_us * (1 / microseconds_per_second)};
    node.analog_gain = std::clamp(node.analog_gain, gains.low, gains.high);
    node.digital_gain = settings.digital_gain ? 1 : node.digital_gain;
    node.iris = std::clamp(node.iris, irises.low, irises.high);
  }
  return route;
}

Exposure split(const Route& route, TotalExposure total, std::optional<Seconds> flicker_period) {
  // A time of exactly some periods must not lose one to rounding.
  constexpr double rounding = 1e-9;
  RouteNode at = walk_route(route, total);
  const Seconds whole_periods =
      flicker_period ? *flicker_period * std::floor(at.time / *flicker_period + rounding) : Seconds{};
  // A time that only comes nearer to whole periods may have deeper bands.
  if (whole_periods > Seconds{} && whole_periods * (1 + rounding) >= route.front().time) {
    at.analog_gain = std::min(at.analog_gain * (at.time / whole_periods), route.back().analog_gain);
    at.time = whole_periods;
  }
  return {at.time, at.analog_gain, at.iris};
}

}  // namespace chorus
