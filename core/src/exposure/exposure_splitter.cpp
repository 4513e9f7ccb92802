#include "core/src/exposure/exposure_splitter.hpp"

namespace chorus {

void ExposureSplitter::adapt(double flicker_hz, double hdr_ratio) {
  hdr_ratio_ = hdr_ratio;
  bounds_.flicker_period = flicker_hz > 0 ? std::optional(Seconds{1 / flicker_hz}) : std::nullopt;
  double all_over_longest = 1;
  for (int i = 1; i < exposures_; ++i) {
    all_over_longest += 1 / std::pow(hdr_ratio, i);
  }
  bounds_.long_share = 1 / all_over_longest;
}

ExposureLimits ExposureSplitter::limits(const ControlSettings& settings) const {
  const AeSettings& ae = settings.ae;
  const Route route = mode_ ? route_for(ae, *mode_, bounds_) : Route{{fixed_.time, fixed_.analog_gain}};
  const TotalExposure least = route.front().total() * settings.tuning.sensitivity;
  const TotalExposure most = route.back().total() * settings.tuning.sensitivity;
  const double digital_gain_beyond_route = std::max(1.0, ae.max_digital_gain / route.back().digital_gain);
  return {least, most, most * ae.digital_gain.value_or(digital_gain_beyond_route)};
}

Exposure ExposureSplitter::exposure(const ControlSettings& settings, TotalExposure capture) const {
  if (!mode_) {
    return fixed_;
  }
  Exposure exposure =
      split(route_for(settings.ae, *mode_, bounds_), capture / settings.tuning.sensitivity, bounds_.flicker_period);
  for (int i = 1; i < exposures_; ++i) {
    exposure.short_times[i - 1] = exposure.time / std::pow(hdr_ratio_, i);
  }
  return exposure;
}

Seconds ExposureSplitter::period_for(const ControlSettings& settings, const Exposure& exposure) const {
  // Coarse steps keep the frame rate from changing with every small change of light.
  constexpr double steps_per_octave = 4;
  // An exposure that just fits must not take a step through rounding.
  constexpr double rounding = 1e-6;
  if (!mode_ || !settings.ae.min_fps) {
    return {};
  }
  const Seconds own = mode_->line_time * mode_->frame_lines;
  const Seconds needed = exposure.time / bounds_.long_share + mode_->line_time * mode_->margin_lines;
  const double steps = std::ceil(steps_per_octave * std::log2(needed / own) - rounding);
  return steps > 0 ? std::min(own * std::exp2(steps / steps_per_octave), Seconds{1 / *settings.ae.min_fps}) : Seconds{};
}

Registers ExposureSplitter::registers(const Decision& decision) const {
  if (!mode_) {
    return {};
  }
  const AeSettings& ae = decision.settings->ae;
  const Exposure wanted = exposure(*decision.settings, decision.exposure.capture);
  const auto frame_lines = static_cast<int>(std::lround(decision.conditions.period / mode_->line_time));
  return mode_->registers(wanted, {frame_lines, route_for(ae, *mode_, bounds_).back().analog_gain,
                                   ae.conversion != AeSettings::Conversion::low});
}

Registers ExposureSplitter::nudge(const AeSettings& settings, const Registers& write, DelayProbe::Nudge what) const {
  return mode_ && what != DelayProbe::Nudge::none ? nudged(write, what, *mode_, route_for(settings, *mode_, bounds_))
                                                  : write;
}

}  // namespace chorus
