#include "core/internal/context/context.hpp"

#include <fmt/format.h>

#include "core/src/context/day_night.hpp"
#include "core/src/exposure/auto_exposure.hpp"
#include "core/src/exposure/exposure_splitter.hpp"
#include "core/src/exposure/flicker.hpp"
#include "core/src/exposure/glare.hpp"
#include "core/src/exposure/metering.hpp"
#include "core/src/focus/auto_focus.hpp"
#include "core/src/focus/lens_drive.hpp"
#include "core/src/rendering/dehaze.hpp"
#include "core/src/rendering/parameter_builder.hpp"
#include "core/src/white_balance/estimator.hpp"

namespace chorus {
namespace {

constexpr Size metering_grid{16, 16};

double reach_of(const Exposure& exposure, int exposures) {
  return exposures > 1 ? exposure.time / exposure.short_times[exposures - 2] : 1;
}

}  // namespace

class Context::Impl {
 public:
  Impl(const CameraSpec& camera, SourceInfo source, const std::shared_ptr<const ControlSettings>& settings);

  /// Takes other settings from the next observation on. What they fix shows in `proposal` at once.
  void configure(const std::shared_ptr<const ControlSettings>& settings);

  /// Whether observations explain their decisions. That costs time, so it is off at first.
  void set_explaining(bool explaining) { explaining_ = explaining; }

  /// Call once for each frame as it ends, with the exposures filled in. Adds where the lens and the filter were.
  void complete(Capture& capture);
  [[nodiscard]] Observation observe(std::shared_ptr<const Statistics> statistics, const Capture& capture);
  /// The last proposal, or a fair guess before the first frame.
  [[nodiscard]] const Decision& proposal() const { return proposal_; }

  /// The registers that capture as decided. The actuators follow the decision too.
  [[nodiscard]] Registers commit(const Decision& decision);
  [[nodiscard]] const Actuators& actuators() const { return actuators_; }

  [[nodiscard]] FrameParameters isp_parameters(const Decision& decision, const Capture& capture) {
    return parameter_builder_.build(decision, capture);
  }

 private:
  [[nodiscard]] int mains_hz() const;
  [[nodiscard]] double likeliest_exposure(const Capture& capture, double signal) const;
  void observe_exposure(CoarseZones& zones, const Capture& capture, Observation& seen);
  void observe_conditions(const CoarseZones& zones, const Capture& capture, Observation& seen);
  void run_user_algorithms(const Capture& capture, Observation& seen, double& focus);

  SourceInfo source_;
  std::shared_ptr<const Motors> motors_;
  std::shared_ptr<const ControlSettings> settings_;
  ExposureSplitter splitter_;
  ParameterBuilder parameter_builder_;
  LensDrive lens_;

  std::vector<float> weights_;  ///< For each zone that is metered.
  double last_level_ = 0;
  GlareFilter glare_;
  FlickerDetector flicker_;
  bool too_bright_ = false;
  bool explaining_ = false;
  AutoExposure exposure_;
  DeadbandFilter hdr_ratio_ev_;
  DeadbandFilter haze_ev_;
  AutoWhiteBalance white_;
  AutoFocus focus_;
  DayNight day_night_;
  std::array<UserAlgorithm, 3> user_algorithms_{UserAlgorithm(CHORUS_ROLE_AE), UserAlgorithm(CHORUS_ROLE_AWB),
                                                UserAlgorithm(CHORUS_ROLE_AF)};

  Decision proposal_;
  Actuators actuators_;
};

Context::Impl::Impl(const CameraSpec& camera, SourceInfo source, const std::shared_ptr<const ControlSettings>& settings)
    : source_(std::move(source)),
      motors_(camera.motors),
      splitter_(source_),
      parameter_builder_(source_.format),
      lens_(motors_),
      flicker_(camera.period) {
  // With room to spare, the first frame measures a brighter scene than was guessed, and takes a group's gains
  // unclipped.
  proposal_.exposure.capture = proposal_.exposure.brightness / 2;
  proposal_.exposure.brightness = source_.mode ? proposal_.exposure.brightness : TotalExposure{};
  configure(settings);
}

int Context::Impl::mains_hz() const {
  const AeSettings& ae = settings_->ae;
  return ae.anti_flicker == AeSettings::AntiFlicker::off ? 0 : ae.mains_hz > 0 ? ae.mains_hz : flicker_.mains_hz();
}

void Context::Impl::configure(const std::shared_ptr<const ControlSettings>& settings) {
  if (settings == settings_) {
    return;
  }
  proposal_.settings = settings_ = settings;
  weights_.clear();
  user_algorithms_[CHORUS_ROLE_AE].choose(settings->ae.algorithm);
  user_algorithms_[CHORUS_ROLE_AWB].choose(settings->awb.algorithm);
  user_algorithms_[CHORUS_ROLE_AF].choose(settings->af.algorithm);

  const Range ratios = settings->ae.hdr_ratio;
  splitter_.adapt(mains_hz(), std::clamp(std::exp2(hdr_ratio_ev_.value().value_or(3)), ratios.low, ratios.high));
  const ExposureLimits limits = splitter_.limits(*settings);
  ExposureGoal& goal = proposal_.exposure;
  goal.capture = std::clamp(goal.capture, limits.least, limits.most);
  goal.brightness = settings->ae.digital_gain ? goal.capture * *settings->ae.digital_gain
                                              : std::clamp(goal.brightness, goal.capture, goal.capture * most_headroom);
  if (settings->awb.mode == ControlMode::manual) {
    proposal_.white = manual_white(settings->awb, settings->tuning.colour);
  }
  if (settings->night.mode != NightSettings::Mode::automatic) {
    proposal_.conditions.night = settings->night.mode == NightSettings::Mode::night;
  }
  proposal_.conditions.period = splitter_.period_for(*settings, splitter_.exposure(*settings, goal.capture));
}

void Context::Impl::complete(Capture& capture) {
  capture.focus = lens_.advance();
  capture.lens_arrived = lens_.arrived();
  capture.night = !actuators_.ir_cut;
}

// A data sheet's delays are often a frame off, and a frame divided by the wrong exposure looks like a change of light,
// which would be chased for ever. So of its own time and gain and its neighbours', those that need the least change
// of light are taken.
double Context::Impl::likeliest_exposure(const Capture& capture, double signal) const {
  double likeliest = capture.exposure.total().count();
  const auto surprise = [&](double total) {
    const double change = signal / total / last_level_;
    return std::max(change, 1 / change);
  };
  // A smaller error dies away by itself, and is more likely a real change of light.
  constexpr double least_surprise = 1.07;
  if (last_level_ <= 0 || surprise(likeliest) < least_surprise) {
    return likeliest;
  }
  // Another exposure is believed only if it explains most of the change.
  const double most_left = std::sqrt(surprise(likeliest));
  for (const Exposure* timed : {&capture.before, &capture.exposure, &capture.after}) {
    for (const Exposure* gained : {&capture.before, &capture.exposure, &capture.after}) {
      const double total = timed->time.count() * timed->iris * gained->analog_gain;
      likeliest = surprise(total) < std::min(surprise(likeliest), most_left) ? total : likeliest;
    }
  }
  return likeliest;
}

void Context::Impl::observe_exposure(CoarseZones& zones, const Capture& capture, Observation& seen) {
  const AeSettings& ae = settings_->ae;
  const double sensitivity = settings_->tuning.sensitivity;
  if (weights_.size() != zones.zones.size()) {
    weights_ = ae.weights.spread_over(zones.grid);
  }
  seen.reach = reach_of(capture.exposure, source_.format.exposures) * settings_->stages.companded_reach();
  const double signal = meter(zones, weights_, *seen.statistics, 1, seen.reach).level;
  const double total = likeliest_exposure(capture, signal);
  last_level_ = signal / total;

  const bool glare = glare_.apply(zones, static_cast<float>(1 / total));
  seen.metering = meter(zones, weights_, *seen.statistics, 1 / (total * sensitivity), seen.reach);
  if (ae.anti_flicker != AeSettings::AntiFlicker::off && ae.mains_hz == 0 && source_.mode) {
    flicker_.observe(*seen.statistics, capture.exposure, capture.time, source_.mode->readout);
  }
  double hdr_ratio = 1;
  if (const int shorter = source_.format.exposures - 1; shorter > 0) {
    const double span_ev =
        std::log2(seen.metering.highlight * proposal_.exposure.brightness.count() / highlight_signal);
    hdr_ratio = std::clamp(std::exp2(hdr_ratio_ev_.step(span_ev / shorter + 0.2, 0.4, 0.2)), ae.hdr_ratio.low,
                           ae.hdr_ratio.high);
  }
  splitter_.adapt(mains_hz(), hdr_ratio);
  seen.limits = splitter_.limits(*settings_);
  proposal_.exposure =
      exposure_.update(ae, {seen.metering, TotalExposure{total * sensitivity}, seen.reach, glare}, seen.limits);
  seen.highlight = exposure_.highlight();
}

void Context::Impl::observe_conditions(const CoarseZones& zones, const Capture& capture, Observation& seen) {
  const ExposureGoal& goal = proposal_.exposure;
  const Exposure planned = splitter_.exposure(*settings_, goal.capture);
  Conditions& conditions = proposal_.conditions;
  conditions.gain = goal.brightness / (planned.time * planned.iris * settings_->tuning.sensitivity);
  conditions.period = splitter_.period_for(*settings_, planned);
  const bool sees_colour = source_.format.bayer != BayerOrder::mono;
  const double visible = capture.night && sees_colour ? visible_share(zones, settings_->tuning.colour) : 1;
  conditions.night = day_night_.update(settings_->night, seen.metering.lux() * visible, capture.time);

  if (settings_->stages.full && !settings_->stages.dehaze.by_gain.empty()) {
    const double veil =
        veil_of(*seen.statistics, settings_->tuning.colour.grey(proposal_.white).gains()) * seen.luminance_per_signal;
    conditions.haze = std::exp2(haze_ev_.step(std::log2(veil), 0.3, 0.05));
  }

  const int hertz = mains_hz();
  const bool strict = settings_->ae.anti_flicker == AeSettings::AntiFlicker::strict;
  const bool too_bright = hertz > 0 && source_.mode &&
                          (strict ? seen.metering.level * goal.brightness.count() > 2 * settings_->ae.target
                                  : planned.time.count() * hertz < 0.499);
  if (exposure_.converged() && !std::exchange(too_bright_, too_bright) && too_bright) {
    seen.notices.push_back(fmt::format("has too much light for a shutter time that avoids {} Hz flicker, so it {}",
                                       hertz, strict ? "overexposes" : "may show bands"));
  }
  if (motors_->dc_iris) {
    constexpr double play_ev = 0.2;
    const double error_ev =
        std::log2(goal.capture.count() / settings_->tuning.sensitivity / (settings_->ae.dc_iris_us * 1e-6));
    actuators_.iris_drive = std::clamp((error_ev - std::clamp(error_ev, -play_ev, play_ev)) / 2, -1.0, 1.0);
  }
}

void Context::Impl::run_user_algorithms(const Capture& capture, Observation& seen, double& focus) {
  for (const chorus_role role : {CHORUS_ROLE_AE, CHORUS_ROLE_AWB, CHORUS_ROLE_AF}) {
    UserAlgorithm& algorithm = user_algorithms_[role];
    if (algorithm.present()) {
      const chorus_frame frame = to_plugin_frame(*seen.statistics, capture.exposure.total(), capture.focus);
      chorus_controls controls = to_plugin_controls(proposal_);
      controls.focus = focus;
      const bool answered = algorithm.run(std::array{&frame}, {&controls, 1});
      if (answered && role == CHORUS_ROLE_AE) {
        take_exposure(controls, proposal_);
      } else if (answered && role == CHORUS_ROLE_AWB) {
        take_white(controls, proposal_);
        seen.white_is_given = true;
      } else if (answered) {
        focus = controls.focus;
      }
    }
    if (auto fault = algorithm.take_fault()) {
      seen.notices.push_back(std::move(*fault));
    }
  }
}

Observation Context::Impl::observe(std::shared_ptr<const Statistics> statistics, const Capture& capture) {
  Observation seen{
      .statistics = std::move(statistics), .settings = settings_, .raw = source_.format.layout == PixelLayout::bayer};
  if (seen.raw) {
    CoarseZones zones = coarsen(*seen.statistics, metering_grid);
    seen.luminance_per_signal = 1 / (capture.exposure.total().count() * settings_->tuning.sensitivity);
    if (!capture.night && source_.format.bayer != BayerOrder::mono) {
      seen.colours = usable_colours(zones, parameter_builder_.shading(proposal_).get());
    }
    observe_exposure(zones, capture, seen);
    proposal_.white =
        white_.update(settings_->awb, seen.colours, settings_->tuning.colour, seen.metering.level, Seconds{1.0 / 30});
    seen.white_is_given = settings_->awb.mode == ControlMode::manual;
    double focus = motors_->focus ? focus_.update(settings_->af, *seen.statistics, capture.focus,
                                                  capture.lens_arrived && lens_.arrived())
                                  : 0;
    run_user_algorithms(capture, seen, focus);
    observe_conditions(zones, capture, seen);
    lens_.command(focus, settings_->af.zoom, actuators_);
    seen.status = {seen.metering.lux(), exposure_.converged(),
                   white_.converged(),  mains_hz(),
                   capture.night,       motors_->focus ? focus_.state() : FocusState::none,
                   capture.focus,       actuators_};
  }
  seen.shading = parameter_builder_.shading(proposal_);
  if (seen.raw) {
    parameter_builder_.observe(seen);
  }
  seen.proposal = proposal_;
  return seen;
}

Registers Context::Impl::commit(const Decision& decision) {
  actuators_.ir_cut = !decision.conditions.night;
  actuators_.fill_light = decision.conditions.night ? decision.settings->night.fill_light : 0;
  return splitter_.registers(decision);
}

Context::Context(const CameraSpec& camera, SourceInfo source, const std::shared_ptr<const ControlSettings>& settings)
    : impl_(std::make_unique<Impl>(camera, std::move(source), settings)) {}
Context::Context(Context&& other) noexcept = default;
Context& Context::operator=(Context&& other) noexcept = default;
Context::~Context() = default;

void Context::configure(const std::shared_ptr<const ControlSettings>& settings) { impl_->configure(settings); }
void Context::set_explaining(bool explaining) { impl_->set_explaining(explaining); }
void Context::complete(Capture& capture) { impl_->complete(capture); }
const Decision& Context::proposal() const { return impl_->proposal(); }
Registers Context::commit(const Decision& decision) { return impl_->commit(decision); }
const Actuators& Context::actuators() const { return impl_->actuators(); }

Observation Context::observe(std::shared_ptr<const Statistics> statistics, const Capture& capture) {
  return impl_->observe(std::move(statistics), capture);
}

FrameParameters Context::isp_parameters(const Decision& decision, const Capture& capture) {
  return impl_->isp_parameters(decision, capture);
}

}  // namespace chorus
