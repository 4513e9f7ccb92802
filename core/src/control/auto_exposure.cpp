#include "core/src/control/auto_exposure.hpp"

#include <algorithm>

namespace chorus {
namespace {

// Highlights are aimed a little below clipping, where they can still be measured.
constexpr double highlight_signal = 0.85;

}  // namespace

void read_ae(Section& section, AeSettings& settings) {
  section.number({"target", "The linear level that the metered scene is rendered at."}, settings.target, {0.01, 0.9});
  section.number({"bias_ev", "Brightens or darkens the target."}, settings.bias_ev, {-8, 8});
  section.number({"speed", "The share of the error corrected per frame."}, settings.speed, {0.01, 1});
  section.number({"tolerance_ev", "Changes of the scene smaller than this move nothing."}, settings.tolerance_ev,
                 {0, 2});
  section.number({"headroom_ev", "How far the sensor may be underexposed to save highlights."}, settings.headroom_ev,
                 {0, 3});
  section.number({"max_exposure_us", "The longest shutter time; the frame period limits it too."},
                 settings.max_exposure_us, {1, 1e7});
  section.number({"max_analog_gain", "The highest gain in the sensor."}, settings.max_analog_gain, {1, 4096});
  section.number({"max_digital_gain", "The highest gain in the ISP, once the sensor is at its limits."},
                 settings.max_digital_gain, {1, 64});
}

double white_for(TotalExposure brightness, TotalExposure capture, double highlight) {
  return std::clamp(std::min(brightness / capture, highlight * brightness.count() / highlight_signal), 1.0,
                    most_headroom);
}

ExposureGoal AutoExposure::update(const AeSettings& settings, const Metering& metering, const ExposureLimits& limits) {
  const double level = std::exp2(level_ev_.step(std::log2(metering.level), settings.speed, settings.tolerance_ev));
  // Highlights come and go, and matter less than the level: follow them more loosely.
  highlight_ = level * std::exp2(highlight_ev_.step(std::log2(metering.highlight / metering.level), settings.speed / 2,
                                                    3 * settings.tolerance_ev));
  ExposureGoal goal;
  goal.brightness = std::clamp(TotalExposure{settings.target * std::exp2(settings.bias_ev) / level}, limits.least,
                               limits.most * settings.max_digital_gain);
  goal.capture = std::clamp(TotalExposure{highlight_signal / highlight_},
                            goal.brightness * std::exp2(-settings.headroom_ev), goal.brightness);
  goal.capture = std::clamp(goal.capture, limits.least, limits.most);
  goal.white = white_for(goal.brightness, goal.capture, highlight_);
  return goal;
}

Exposure split(const AeSettings& settings, const SensorMode& mode, TotalExposure total) {
  const Seconds longest =
      std::min(Seconds{settings.max_exposure_us * 1e-6}, mode.line_time * (mode.frame_lines - mode.margin_lines));
  const double least_gain = mode.gain_table.front();
  const double most_gain = std::clamp(settings.max_analog_gain, least_gain, mode.gain_table.back());
  const Seconds time = std::max(std::min(total / least_gain, longest), mode.line_time);
  return {time, std::clamp(total / time, least_gain, most_gain)};
}

}  // namespace chorus
