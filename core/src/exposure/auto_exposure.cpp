#include "core/src/exposure/auto_exposure.hpp"

#include <algorithm>
#include <utility>

namespace chorus {
namespace {

TotalExposure wanted_brightness(const AeSettings& settings, const Metering& metering) {
  constexpr double most_suppression = 8;
  const double target =
      settings.target_by_lux.empty() ? settings.target : settings.target_by_lux.at_log(metering.lux());
  const double plain = target / (metering.level * std::pow(metering.shadows / metering.level, settings.backlight));
  const double excess = std::clamp(plain * metering.highlight / highlight_signal, 1.0, most_suppression);
  return TotalExposure{plain * std::exp2(settings.bias_ev) / std::pow(excess, settings.highlight_suppression)};
}

}  // namespace

double white_for(TotalExposure brightness, TotalExposure capture, double highlight, double reach) {
  return std::clamp(std::min(reach * brightness / capture, highlight * brightness.count() / highlight_signal), 1.0,
                    most_headroom * reach);
}

ExposureGoal AutoExposure::update(const AeSettings& settings, const ExposureEvidence& seen,
                                  const ExposureLimits& limits) {
  const std::optional<double> last_ev = brightness_ev_.value();
  if (settings.mode == ControlMode::locked && last_ev) {
    converged_ = true;
    return goal_;
  }
  const Metering& metering = seen.metering;
  const double fixed_gain = settings.digital_gain.value_or(1);
  const TotalExposure darkest = limits.least * fixed_gain;
  double wanted_ev = std::log2(std::clamp(wanted_brightness(settings, metering), darkest, limits.brightest).count());

  // A frame that clips widely shows only that the scene is at least this bright.
  const double blinded = std::clamp((metering.clipped - 0.15) / 0.6, 0.0, 1.0);
  if (last_ev && blinded > 0 && seen.capture > 1.4 * goal_.brightness) {
    wanted_ev = std::min(wanted_ev, *last_ev);
  }

  const double error = wanted_ev - last_ev.value_or(wanted_ev);
  const double slowness = 1 - (error > 0 ? settings.speed_up : settings.speed_down).value_or(0.5);
  // What is left after a blinding step is part of a large error, and goes as fast.
  const double haste = 1 + std::abs(error) + (std::exchange(blinded_, blinded) - blinded > 0.5 ? 4 : 0);
  const double brightness_ev = brightness_ev_.step(wanted_ev, 1 - std::pow(slowness, haste), settings.tolerance_ev,
                                                   {error > 0 ? settings.delay_up : settings.delay_down});
  goal_.brightness = std::clamp(TotalExposure{std::exp2(brightness_ev)}, darkest, limits.brightest);
  converged_ = last_ev && brightness_ev_.within(std::max(settings.tolerance_ev, 0.05));

  // Highlights come and go, and matter less than the level: follow them more loosely.
  const double headroom_ev =
      seen.glare && highlight_ev_.value() ? *highlight_ev_.value() : std::log2(metering.highlight) + wanted_ev;
  highlight_ =
      std::exp2(highlight_ev_.step(headroom_ev, settings.speed_down.value_or(0.5) / 2, 3 * settings.tolerance_ev) -
                brightness_ev);

  TotalExposure capture = goal_.brightness / fixed_gain;
  if (!settings.digital_gain) {
    capture = std::clamp(TotalExposure{seen.reach * highlight_signal / highlight_},
                         capture * std::exp2(-settings.headroom_ev), capture);
  }
  goal_.white = white_for(goal_.brightness, std::clamp(capture, limits.least, limits.most), highlight_, seen.reach);
  // So the sensor overshoots, to find how bright it is in one try. Digital gain keeps that out of the picture.
  if (!settings.digital_gain && seen.capture > 1.4 * goal_.brightness) {
    capture = std::min(capture, goal_.brightness * std::exp2(-3 * blinded));
  }
  goal_.capture = std::clamp(capture, limits.least, limits.most);
  return goal_;
}

}  // namespace chorus
