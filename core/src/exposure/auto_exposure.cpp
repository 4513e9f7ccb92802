#include "core/src/exposure/auto_exposure.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "core/src/base/frame_timing.hpp"

namespace chorus {
namespace {

// With a tighter `tolerance_ev`, noise alone would keep exposure from ever counting as converged.
constexpr double least_convergence_tolerance_ev = 0.05;

// The linear level at which the scene is to be rendered.
double target_level(const AeSettings& settings, const Metering& metering) {
  return settings.target_by_lux.empty() ? settings.target : settings.target_by_lux.at_log(metering.lux());
}

// The brightness that metering asks for, before any limit.
TotalExposure metered_brightness(const AeSettings& settings, const Metering& metering) {
  // The 3 EV that `highlight_suppression` is documented to take at most.
  constexpr double most_suppression = 8;
  const double subject_level = metering.level * std::pow(metering.shadows / metering.level, settings.backlight);
  const double exposure = target_level(settings, metering) / subject_level;
  const double highlight_excess = std::clamp(exposure * metering.highlight / highlight_signal, 1.0, most_suppression);
  return TotalExposure{exposure * std::exp2(settings.bias_ev) /
                       std::pow(highlight_excess, settings.highlight_suppression)};
}

TotalExposure least_brightness(const AeSettings& settings, const ExposureLimits& limits) {
  return limits.least * settings.digital_gain.value_or(1);
}

// How far clipping has spoiled metering, from 0 to 1. At 1 a frame shows only that the scene is at least this bright.
double clipping_severity(const Metering& metering) {
  // A sky or a window may clip this share of a well exposed frame.
  constexpr double harmless_share = 0.15;
  constexpr double fatal_share = 0.75;
  return std::clamp((metering.clipped - harmless_share) / (fatal_share - harmless_share), 0.0, 1.0);
}

FilterSpeed rising_speed(const AeSettings& settings) {
  return {Seconds{settings.time_constant_up_s}, settings.speed_up};
}

FilterSpeed falling_speed(const AeSettings& settings) {
  return {Seconds{settings.time_constant_down_s}, settings.speed_down};
}

StartDelay start_delay(const AeSettings& settings, double error_ev) {
  return error_ev > 0 ? StartDelay{settings.delay_up, Seconds{settings.delay_up_s}}
                      : StartDelay{settings.delay_down, Seconds{settings.delay_down_s}};
}

// The share of the error to correct in this frame. Each EV of error adds the base speed once more.
double convergence_speed(const AeSettings& settings, double error_ev, bool recovering_from_clipping, Seconds elapsed) {
  // The error left once clipping ends is the tail of a large one. It gets a head start of this many frames at 30 fps.
  constexpr double recovery_frames = 4;
  const FilterSpeed base = error_ev > 0 ? rising_speed(settings) : falling_speed(settings);
  double remaining = std::pow(1 - base.share(elapsed), 1 + std::abs(error_ev));
  if (recovering_from_clipping) {
    remaining *= std::pow(1 - base.share(reference_interval), recovery_frames);
  }
  return 1 - remaining;
}

// Highlights come and go, and matter less than the level, so they are followed at half the speed per frame.
FilterSpeed highlight_speed(const AeSettings& settings) {
  // The factor on the default time constant that halves its share per frame at 30 fps.
  constexpr double slowdown = 2.41;
  const FilterSpeed level = falling_speed(settings);
  return {level.time_constant * slowdown,
          level.share_per_frame ? std::optional(*level.share_per_frame / 2) : std::nullopt};
}

}  // namespace

double white_for(TotalExposure brightness, TotalExposure capture, double highlight, double hdr_range) {
  const double captured = hdr_range * brightness / capture;
  const double needed = highlight * brightness.count() / highlight_signal;
  return std::clamp(std::min(captured, needed), 1.0, most_headroom * hdr_range);
}

ExposureGoal AutoExposure::update(const AeSettings& settings, const MeteredFrame& frame, const ExposureLimits& limits,
                                  Seconds elapsed) {
  const bool first = !brightness_ev_.value();
  reasons_ = {.locked = settings.mode == ControlMode::locked && !first, .first = first, .frame = frame};
  if (reasons_.locked) {
    frames_to_await_sensor_ = 0;
    converged_ = true;
    return goal_;
  }
  if (!first) {
    follow_light_step(settings, frame, limits);
    watch_sensor(frame);
  }
  const double target_ev = compute_target_ev(settings, frame, limits);
  const double brightness_ev = filter_brightness_ev(settings, frame, target_ev, elapsed);
  goal_.brightness =
      std::clamp(TotalExposure{std::exp2(brightness_ev)}, least_brightness(settings, limits), limits.brightest);
  highlight_ = std::exp2(filter_highlight_ev(settings, frame, target_ev, elapsed) - brightness_ev);
  divide_up(settings, frame, limits);
  converged_ = !first && reasons_.hidden_step_ev == 0 && !awaits_sensor() &&
               brightness_ev_.within(std::max(settings.tolerance_ev, least_convergence_tolerance_ev));
  return goal_;
}

// Whether the frame was exposed for a clearly brighter goal than the present one, as while a change is under way.
bool AutoExposure::is_overexposed(const MeteredFrame& frame) const {
  constexpr double half_a_stop = 1.4;
  return frame.exposure > half_a_stop * goal_.brightness;
}

// Moves the filter by as much as the step moves its target. In light beyond the camera's limits, that is less than the
// step, or nothing.
void AutoExposure::follow_light_step(const AeSettings& settings, const MeteredFrame& frame,
                                     const ExposureLimits& limits) {
  const double step_ev = frame.light_step.ev;
  if (std::abs(step_ev) > settings.tolerance_ev && hides_light_steps(settings, step_ev > 0)) {
    const auto reachable = [&](TotalExposure brightness) {
      return std::clamp(brightness, least_brightness(settings, limits), limits.brightest);
    };
    reasons_.hidden_step_ev = std::log2(reachable(last_metered_) / reachable(last_metered_ * std::exp2(-step_ev)));
  }
  if (reasons_.hidden_step_ev != 0) {
    brightness_ev_.rest_at(brightness_ev_.value().value_or(0) - reasons_.hidden_step_ev);
    goal_.brightness *= std::exp2(-reasons_.hidden_step_ev);
  }
}

void AutoExposure::watch_sensor(const MeteredFrame& frame) {
  // More than any sensor's delays. A sensor may never answer, since its group decides or it is at its limit.
  constexpr int most_frames = 8;
  // A phase lock or rounding changes the exposure by less.
  constexpr double answered_below = 0.9;
  if (reasons_.hidden_step_ev > 0) {
    exposure_at_step_ = frame.exposure;
    frames_to_await_sensor_ = most_frames;
  } else if (awaits_sensor()) {
    frames_to_await_sensor_ = frame.exposure < answered_below * exposure_at_step_ ? 0 : frames_to_await_sensor_ - 1;
  }
}

double AutoExposure::compute_target_ev(const AeSettings& settings, const MeteredFrame& frame,
                                       const ExposureLimits& limits) {
  const TotalExposure metered = last_metered_ = metered_brightness(settings, frame.metering);
  const TotalExposure reachable = std::clamp(metered, least_brightness(settings, limits), limits.brightest);
  reasons_.bound = reachable > metered   ? Bound::least_exposure
                   : reachable < metered ? Bound::most_exposure
                                         : Bound::none;
  double target_ev = std::log2(reachable.count());

  // An overexposed frame that clips meters too dark, so it may lower the exposure but never raise it.
  const double current_ev = brightness_ev_.value().value_or(target_ev);
  const bool meters_too_dark = (clipping_severity(frame.metering) > 0 && is_overexposed(frame)) ||
                               (awaits_sensor() && frame.metering.clipped > 0);
  if (target_ev > current_ev && meters_too_dark) {
    target_ev = current_ev;
    reasons_.bound = Bound::clipping;
  }
  reasons_.metered_ev = std::log2(metered.count()) - current_ev;
  reasons_.target_ev = target_ev - current_ev;
  return target_ev;
}

double AutoExposure::filter_brightness_ev(const AeSettings& settings, const MeteredFrame& frame, double target_ev,
                                          Seconds elapsed) {
  // Clipping has ended when its severity falls by more than this from one frame to the next.
  constexpr double recovery_drop = 0.5;
  const double clipping = clipping_severity(frame.metering);
  const bool recovering_from_clipping = std::exchange(last_clipping_, clipping) - clipping > recovery_drop;

  const double current_ev = brightness_ev_.value().value_or(target_ev);
  const double error_ev = target_ev - current_ev;
  const double speed = convergence_speed(settings, error_ev, recovering_from_clipping, elapsed);
  const double next_ev =
      brightness_ev_.step(target_ev, speed, settings.tolerance_ev, start_delay(settings, error_ev), elapsed);
  reasons_.step_ev = next_ev - current_ev;
  return next_ev;
}

double AutoExposure::filter_highlight_ev(const AeSettings& settings, const MeteredFrame& frame, double target_ev,
                                         Seconds elapsed) {
  // The highlight rests on a hundredth of the pixels, so it is noisier than the level.
  constexpr double tolerance_factor = 3;
  const double measured_ev = std::log2(frame.metering.highlight) + target_ev;
  const double wanted_ev = frame.glare || awaits_sensor() ? highlight_ev_.value().value_or(measured_ev) : measured_ev;
  return highlight_ev_.step(wanted_ev, highlight_speed(settings).share(elapsed),
                            tolerance_factor * settings.tolerance_ev);
}

// Sets the goal's capture and white. Digital gain makes up whatever the capture lacks of the brightness.
void AutoExposure::divide_up(const AeSettings& settings, const MeteredFrame& frame, const ExposureLimits& limits) {
  const auto reachable = [&](TotalExposure capture) { return std::clamp(capture, limits.least, limits.most); };
  if (settings.digital_gain) {
    goal_.capture = reachable(goal_.brightness / *settings.digital_gain);
    goal_.white = white_for(goal_.brightness, goal_.capture, highlight_, frame.hdr_range);
    return;
  }

  const TotalExposure saves_highlights{frame.hdr_range * highlight_signal / highlight_};
  goal_.capture =
      reachable(std::clamp(saves_highlights, goal_.brightness * std::exp2(-settings.headroom_ev), goal_.brightness));
  goal_.white = white_for(goal_.brightness, goal_.capture, highlight_, frame.hdr_range);
  if (goal_.capture < reachable(goal_.brightness)) {
    reasons_.underexposure = Underexposure::highlights;
  }

  // After a frame that clipped widely the sensor goes further down than the goal, so that one more frame is enough to
  // measure the scene.
  constexpr double most_undershoot_ev = 3;
  const TotalExposure undershoot =
      reachable(goal_.brightness * std::exp2(-most_undershoot_ev * clipping_severity(frame.metering)));
  if (is_overexposed(frame) && undershoot < goal_.capture) {
    goal_.capture = undershoot;
    reasons_.underexposure = Underexposure::clipping;
  }
}

std::string AutoExposure::explain(const AeSettings& settings) const {
  const MeteredFrame& frame = reasons_.frame;
  std::string text =
      fmt::format("metered {:.4g} cd/m², {:.1f} % clipped", frame.metering.level, 100 * frame.metering.clipped);
  text += frame.glare ? ", ignoring a passing light" : "";
  if (reasons_.locked || settings.mode == ControlMode::manual) {
    return text + (reasons_.locked ? "; holds: locked" : "; holds: set by hand");
  }
  if (reasons_.hidden_step_ev != 0) {
    text += fmt::format("; follows a step of the light of {:+.2f} EV at once", reasons_.hidden_step_ev);
  }
  text += fmt::format("; {}; {}", explain_target(settings), explain_step(settings));
  if (reasons_.underexposure != Underexposure::none) {
    text +=
        fmt::format("; underexposes the sensor by {:.2f} EV to {}", std::log2(goal_.brightness / goal_.capture),
                    reasons_.underexposure == Underexposure::highlights ? "save highlights" : "get out of clipping");
  }
  return text;
}

std::string AutoExposure::explain_target(const AeSettings& settings) const {
  const double level = target_level(settings, reasons_.frame.metering) * std::exp2(settings.bias_ev);
  std::string asked = fmt::format("the target of {:.3f} asks for {:+.2f} EV", level, reasons_.metered_ev);
  switch (reasons_.bound) {
    case Bound::least_exposure:
      return fmt::format("{}, which the least exposure limits to {:+.2f}", asked, reasons_.target_ev);
    case Bound::most_exposure:
      return fmt::format("{}, which the most exposure and gain limit to {:+.2f}", asked, reasons_.target_ev);
    case Bound::clipping:
      return asked + ", but a clipped frame may not raise the exposure";
    case Bound::none:
      break;
  }
  return asked;
}

std::string AutoExposure::explain_step(const AeSettings& settings) const {
  if (reasons_.first) {
    return "starts there: first frame";
  }
  if (brightness_ev_.moving()) {
    return fmt::format("moves {:+.2f} EV", reasons_.step_ev);
  }
  if (brightness_ev_.delayed()) {
    return fmt::format("holds: the delay before it {} has not passed", reasons_.target_ev > 0 ? "rises" : "falls");
  }
  return fmt::format("holds: within the tolerance of {:.2f} EV", settings.tolerance_ev);
}

}  // namespace chorus
