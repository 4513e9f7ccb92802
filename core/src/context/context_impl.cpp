#include "core/src/context/context_impl.hpp"

#include <fmt/format.h>

namespace chorus {
namespace {

// As much detail as exposure and white balance need, and about what a hardware ISP gives.
constexpr Size metering_grid{16, 16};

// How many times as much light a frame holds as its longest exposure.
double hdr_range_of(const Exposure& exposure, int exposures, const StageSettings& stages) {
  const double longest_over_shortest = exposures > 1 ? exposure.time / exposure.short_times[exposures - 2] : 1;
  return longest_over_shortest * stages.companded_reach();
}

// A DC-iris has a speed but no position. It opens while the sensor needs more exposure than `dc_iris_us` at a gain of
// 1, and closes while it needs less.
double dc_iris_drive(const ControlSettings& settings, TotalExposure capture) {
  // Within this error the iris rests, or it would hunt.
  constexpr double deadband_ev = 0.2;
  // The speed is proportional to the error, and full at this one.
  constexpr double full_speed_ev = 2;
  const std::chrono::duration<double, std::micro> wanted{settings.ae.dc_iris_us};
  const double error_ev = std::log2(capture / settings.tuning.sensitivity / wanted);
  const double beyond_deadband_ev = error_ev - std::clamp(error_ev, -deadband_ev, deadband_ev);
  return std::clamp(beyond_deadband_ev / full_speed_ev, -1.0, 1.0);
}

}  // namespace

Context::Impl::Impl(const CameraSpec& camera, SourceInfo source, const std::shared_ptr<const ControlSettings>& settings)
    : source_(std::move(source)),
      motors_(camera.motors),
      interval_timer_(to_duration(camera.period)),
      delays_(source_.mode ? source_.mode->delays : ControlDelays{}),
      delay_report_(delays_.delays(), source_.added_delay),
      flicker_(camera.period),
      splitter_(source_),
      lens_(motors_),
      parameter_builder_(source_.format) {
  // The first frame is taken 1 EV under the guess. It can then measure a brighter scene, and take a group's gains,
  // without clipping.
  proposal_.exposure.capture = opening_exposure / 2;
  // A source with a fixed exposure starts without digital gain: `configure` raises this zero to its capture.
  proposal_.exposure.brightness = source_.mode ? opening_exposure : TotalExposure{};
  if (source_.manual_range && source_.format.layout != PixelLayout::bayer) {
    takeover_.emplace(*source_.manual_range, camera.period);
  }
  configure(settings);
}

void Context::Impl::configure(const std::shared_ptr<const ControlSettings>& settings) {
  if (settings == settings_) {
    return;
  }
  proposal_.settings = settings_ = settings;
  meter_.forget_weights();
  user_algorithms_[CHORUS_ROLE_AE].choose(settings->ae.algorithm);
  user_algorithms_[CHORUS_ROLE_AWB].choose(settings->awb.algorithm);
  user_algorithms_[CHORUS_ROLE_AF].choose(settings->af.algorithm);
  adapt_splitter();
  apply_fixed_settings();
}

// Brings the proposal within the settings' limits and manual values, without waiting for a frame.
void Context::Impl::apply_fixed_settings() {
  const ControlSettings& settings = *settings_;
  const ExposureLimits limits = splitter_.limits(settings);
  ExposureGoal& goal = proposal_.exposure;
  goal.capture = std::clamp(goal.capture, limits.least, limits.most);
  goal.brightness = settings.ae.digital_gain ? goal.capture * *settings.ae.digital_gain
                                             : std::clamp(goal.brightness, goal.capture, goal.capture * most_headroom);
  if (settings.awb.mode == ControlMode::manual) {
    proposal_.white = manual_white(settings.awb, settings.tuning.colour);
  }
  if (settings.night.mode != NightSettings::Mode::automatic) {
    proposal_.conditions.night = settings.night.mode == NightSettings::Mode::night;
  }
  proposal_.conditions.period = splitter_.period_for(settings, planned_exposure());
  proposal_.conditions.exposure_held = settings.ae.mode != ControlMode::automatic;
}

Exposure Context::Impl::planned_exposure() const { return splitter_.exposure(*settings_, proposal_.exposure.capture); }

void Context::Impl::complete(Capture& capture) {
  capture.focus = lens_.advance();
  capture.lens_arrived = lens_.arrived();
  capture.night = !actuators_.ir_cut;
  if (takeover_) {
    takeover_->complete(capture);
  }
}

Registers Context::Impl::commit(const Decision& decision) {
  actuators_.ir_cut = !decision.conditions.night;
  actuators_.fill_light = decision.conditions.night ? decision.settings->night.fill_light : 0;
  exposure_held_ = decision.conditions.exposure_held;
  flicker_.set_group_sighting(decision.conditions.flicker);
  adapt_splitter();
  actuators_.manual = takeover_ ? takeover_->commit(decision) : std::nullopt;
  return splitter_.registers(decision);
}

FrameParameters Context::Impl::isp_parameters(const Decision& decision, Capture capture) {
  if (takeover_) {
    Decision made_up = decision;
    made_up.gain = decision.gain * takeover_->gain_at(capture.time);
    return parameter_builder_.build(made_up, capture, std::nullopt);
  }
  if (!capture.measured_first) {
    return parameter_builder_.build(decision, capture, std::nullopt);
  }
  capture.exposure = delays_.exposure_of(capture);
  return parameter_builder_.build(decision, capture, clipped_luminance_);
}

Observation Context::Impl::observe(std::shared_ptr<const Statistics> statistics, const Capture& capture) {
  const Duration elapsed = interval_timer_.advance(capture.time);
  Observation observation{.statistics = std::move(statistics),
                          .settings = settings_,
                          .raw = source_.format.layout == PixelLayout::bayer,
                          .exposure = capture.exposure};
  if (observation.raw) {
    run_algorithms(capture, elapsed, observation);
  }
  observation.shading = parameter_builder_.shading(proposal_);
  if (observation.raw) {
    parameter_builder_.observe(observation, elapsed);
  }
  observation.proposal = proposal_;
  if (takeover_) {
    takeover_->observe(capture, observation);
  }
  return observation;
}

void Context::Impl::run_algorithms(const Capture& capture, Duration elapsed, Observation& observation) {
  RawFrameInput frame = prepare(capture, elapsed, observation);
  run_exposure(frame, observation);
  run_white_balance(frame, observation);
  run_focus(frame);
  for (const chorus_role role : {CHORUS_ROLE_AE, CHORUS_ROLE_AWB, CHORUS_ROLE_AF}) {
    run_user_algorithm(role, frame, observation);
  }

  const Exposure planned = planned_exposure();
  update_conditions(frame, planned, observation);
  report_bands(planned, observation);
  drive_motors();
  observation.status = status(capture, observation.metering);
  if (explaining_) {
    observation.log = explain(frame, planned);
  }
}

// Settles which exposure took the frame, and takes its colours.
Context::Impl::RawFrameInput Context::Impl::prepare(const Capture& capture, Duration elapsed,
                                                    Observation& observation) {
  RawFrameInput frame{*observation.statistics, capture, false, elapsed,
                      coarsen(*observation.statistics, metering_grid)};
  const Exposure& exposure = observation.exposure = frame.capture.exposure = delays_.observe(frame.zones, capture);
  frame.mistimed = exposure.total() != capture.exposure.total();
  observation.delays = source_.mode ? std::optional(delays_.delays()) : std::nullopt;
  if (auto notice = delay_report_.take_notice(delays_, elapsed)) {
    observation.notices.push_back(std::move(*notice));
  }

  const Tuning& tuning = settings_->tuning;
  observation.luminance_per_signal = 1 / (exposure.total().count() * tuning.sensitivity);
  // A source that knows nothing of its exposure leaves it at the default.
  observation.level_known = tuning.sensitivity_known && (source_.mode || exposure.total() != Exposure{}.total());
  observation.hdr_range = hdr_range_of(exposure, source_.format.exposures, settings_->stages);
  if (!capture.night && source_.format.bayer != BayerOrder::mono) {
    const ZoneScale scale{parameter_builder_.shading(proposal_).get(), &settings_->view_weights, observation.hdr_range};
    observation.colours = colour_sampler_.sample(frame.statistics, frame.zones, scale, elapsed);
  }
  return frame;
}

void Context::Impl::run_exposure(RawFrameInput& frame, Observation& observation) {
  const AeSettings& ae = settings_->ae;
  const Capture& capture = frame.capture;
  const int exposures = source_.format.exposures;
  const MeteredFrame metered =
      meter_.measure(*settings_, frame.statistics, frame.zones, capture, observation.hdr_range, frame.elapsed);

  // Flicker and the HDR ratio come first, since the limits of the exposure depend on them.
  if (ae.anti_flicker != AeSettings::AntiFlicker::off && source_.mode) {
    flicker_.observe(frame.statistics, capture.exposure, capture.time, source_.mode->readout, frame.elapsed);
  }
  proposal_.conditions.flicker = flicker_.sighting();
  if (exposures > 1) {
    hdr_ratio_.update(metered.metering.highlight, proposal_.exposure.brightness, exposures, frame.elapsed);
  }
  adapt_splitter();
  observation.limits = splitter_.limits(*settings_);

  proposal_.exposure = exposure_.update(ae, metered, observation.limits, frame.elapsed);
  observation.light_step_ev = exposure_.hidden_step_ev();
  clipped_luminance_.reset();
  if (exposure_.awaits_sensor()) {
    clipped_luminance_ = metered.light_step.clipped_signal * observation.luminance_per_signal;
  }
  observation.metering = metered.metering;
  observation.highlight = exposure_.highlight();
}

void Context::Impl::run_white_balance(const RawFrameInput& frame, Observation& observation) {
  const auto lux = observation.level_known ? std::optional(observation.metering.lux()) : std::nullopt;
  if (std::exchange(last_colours_, observation.colours) != observation.colours) {
    white_.renew_estimate();
  }
  const auto colours = observation.colours ? std::span(*observation.colours) : std::span<const ZoneColour>();
  proposal_.white = white_.update(settings_->awb, colours, settings_->tuning.colour, lux, frame.elapsed);
  observation.white_is_given = settings_->awb.mode == ControlMode::manual;
}

void Context::Impl::run_focus(const RawFrameInput& frame) {
  const bool arrived = frame.capture.lens_arrived && lens_.arrived();
  focus_target_ =
      motors_->focus ? focus_.update(settings_->af, frame.statistics, frame.capture.focus, arrived, frame.elapsed) : 0;
}

// A user's algorithm is shown the built-in answer, and may replace it.
void Context::Impl::run_user_algorithm(chorus_role role, const RawFrameInput& frame, Observation& observation) {
  UserAlgorithm& algorithm = user_algorithms_[role];
  chorus_controls controls{};
  bool answered = false;
  if (algorithm.present()) {
    const chorus_frame shown = to_plugin_frame(frame.statistics, frame.capture.exposure.total(), frame.capture.focus);
    controls = to_plugin_controls(proposal_);
    controls.focus = focus_target_;
    answered = algorithm.run(std::array{&shown}, {&controls, 1});
  }
  user_answered_[role] = answered;
  if (answered && role == CHORUS_ROLE_AE) {
    take_exposure(controls, proposal_);
  } else if (answered && role == CHORUS_ROLE_AWB) {
    take_white(controls, proposal_);
    observation.white_is_given = true;
  } else if (answered) {
    focus_target_ = controls.focus;
  }
  if (auto fault = algorithm.take_fault()) {
    observation.notices.push_back(std::move(*fault));
  }
}

void Context::Impl::update_conditions(const RawFrameInput& frame, const Exposure& planned,
                                      const Observation& observation) {
  const Tuning& tuning = settings_->tuning;
  Conditions& conditions = proposal_.conditions;
  conditions.gain = proposal_.exposure.brightness / (planned.time * planned.iris * tuning.sensitivity);
  conditions.period = splitter_.period_for(*settings_, planned);

  const bool can_tell_infrared = frame.capture.night && source_.format.bayer != BayerOrder::mono;
  const double visible = can_tell_infrared ? visible_share(frame.zones, tuning.colour) : 1;
  conditions.night = day_night_.update(settings_->night, observation.metering.lux() * visible, frame.elapsed);

  if (settings_->stages.full && !settings_->stages.dehaze.by_gain.empty()) {
    conditions.haze = haze_.update(frame.statistics, tuning.colour.grey(proposal_.white).gains(),
                                   observation.luminance_per_signal, frame.elapsed);
  }
}

void Context::Impl::report_bands(const Exposure& planned, Observation& observation) {
  if (!exposure_.converged() || !source_.mode) {
    return;
  }
  const double excess = observation.metering.level * proposal_.exposure.brightness.count() / settings_->ae.target;
  if (auto notice = flicker_.take_notice(settings_->ae, planned.time, excess)) {
    observation.notices.push_back(std::move(*notice));
  }
}

void Context::Impl::drive_motors() {
  if (motors_->dc_iris) {
    actuators_.iris_drive = dc_iris_drive(*settings_, proposal_.exposure.capture);
  }
  lens_.command(focus_target_, settings_->af.zoom, actuators_);
}

ControlStatus Context::Impl::status(const Capture& capture, const Metering& metering) const {
  return {.lux = metering.lux(),
          .exposure_converged = exposure_.converged(),
          .white_converged = white_.converged(),
          .mains_hz = mains_of(flicker_hz()),
          .night = capture.night,
          .focus_state = motors_->focus ? focus_.state() : FocusState::none,
          .focus = capture.focus,
          .actuators = actuators_,
          .flicker_hz = flicker_hz()};
}

std::vector<LogRecord> Context::Impl::explain(const RawFrameInput& frame, const Exposure& planned) const {
  const std::string by_user = "the user's algorithm decides";
  std::string exposure = user_answered_[CHORUS_ROLE_AE] ? by_user : exposure_.explain(settings_->ae);
  exposure += frame.mistimed ? "; a write took effect in another frame than expected" : "";
  const std::chrono::duration<double, std::micro> shutter = planned.time;
  exposure += fmt::format("; proposes {:.0f} µs, analogue gain {:.2f}, digital gain {:.2f}", shutter.count(),
                          planned.analog_gain, proposal_.conditions.gain / planned.analog_gain);
  exposure += planned.iris < 1 ? fmt::format(", iris {:.3f}", planned.iris) : "";
  exposure += source_.format.exposures > 1 ? fmt::format(", HDR ratio {:.1f}", hdr_ratio_.ratio(settings_->ae)) : "";
  exposure += flicker_hz() > 0 ? fmt::format(", for light at {:.1f} Hz", flicker_hz()) : "";
  exposure += proposal_.conditions.night ? ", at night" : "";

  std::vector<LogRecord> log{{LogTopic::ae, std::move(exposure)}};
  log.push_back({LogTopic::awb, user_answered_[CHORUS_ROLE_AWB]
                                    ? fmt::format("{} on {:.0f} K", by_user, proposal_.white.temperature.value)
                                    : white_.explain()});
  if (motors_->focus) {
    log.push_back({LogTopic::af, user_answered_[CHORUS_ROLE_AF] ? fmt::format("{} on {:.3f}", by_user, focus_target_)
                                                                : focus_.explain(settings_->af)});
  }
  return log;
}

}  // namespace chorus
