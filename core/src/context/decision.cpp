#include "core/internal/context/decision.hpp"

namespace chorus {

bool hides_light_steps(const AeSettings& settings, bool brighter) {
  static const AeSettings defaults;
  const bool falls_promptly = !settings.speed_down && settings.time_constant_down_s <= defaults.time_constant_down_s &&
                              settings.delay_down == 0 && settings.delay_down_s == 0;
  const bool rises_promptly = !settings.speed_up && settings.time_constant_up_s <= defaults.time_constant_up_s &&
                              settings.delay_up == 0 && settings.delay_up_s == 0;
  return settings.mode == ControlMode::automatic && !settings.digital_gain && !settings.algorithm.factory &&
         (brighter ? falls_promptly : rises_promptly);
}

chorus_controls to_plugin_controls(const Decision& decision) {
  const Tuning& tuning = decision.settings->tuning;
  const Rgb gains = tuning.colour.grey(decision.white).gains();
  return {.brightness = decision.exposure.brightness.count() / tuning.sensitivity,
          .capture = decision.exposure.capture.count() / tuning.sensitivity,
          .red_gain = gains.r,
          .blue_gain = gains.b,
          .focus = 0,
          .correction = {decision.gain.r, decision.gain.g, decision.gain.b}};
}

void take_exposure(const chorus_controls& controls, Decision& decision) {
  const double sensitivity = decision.settings->tuning.sensitivity;
  decision.exposure = {TotalExposure{controls.brightness * sensitivity}, TotalExposure{controls.capture * sensitivity},
                       std::clamp(controls.brightness / controls.capture, 1.0, decision.exposure.white)};
}

void take_white(const chorus_controls& controls, Decision& decision) {
  decision.white =
      decision.settings->tuning.colour.locate(Chroma::of(Rgb::of(1 / controls.red_gain, 1, 1 / controls.blue_gain)));
}

}  // namespace chorus
