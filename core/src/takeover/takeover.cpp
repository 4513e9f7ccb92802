#include "core/src/takeover/takeover.hpp"

#include <fmt/core.h>

namespace chorus {
namespace {

constexpr int trials_to_know = 2;
constexpr int trials_to_give_up = 4;
constexpr double time_trial_ev = 0.5;
constexpr double white_trial_mired = 25;
/// The most that digital gain makes up, either way. More would show noise, or turn white grey.
constexpr double most_hidden_ev = 1;

double mired_of(int kelvin) { return kelvin > 0 ? Kelvin{static_cast<double>(kelvin)}.mired() : 0; }

}  // namespace

bool Takeover::knows_time() const { return time_trials_.answered >= trials_to_know; }

bool Takeover::controls_white() const {
  const ManualRange& range = response_.range();
  return range.least.kelvin < range.most.kelvin && white_trials_.unanswered < trials_to_give_up;
}

bool Takeover::at_rest() const { return history_.in_force(last_observed_) == history_.last().controls; }

void Takeover::complete(Capture& capture) {
  last_frame_ = capture.time;
  if (!history_.empty()) {
    const ManualControls in_force = history_.in_force(capture.time);
    capture.exposure = {in_force.time, std::exp2(response_.gain_ev(in_force.gain_code))};
  }
}

// Time rises before gain. It keeps to whole periods of the mains' flicker wherever one fits, as the camera's own would.
Seconds Takeover::time_for(double exposure_ev, const AeSettings& ae) const {
  constexpr double rounding = 1e-6;
  const double longest = std::min(period_.count(), ae.exposure_range_us.high * 1e-6);
  double time = std::max(std::min(std::exp2(exposure_ev), longest), ae.exposure_range_us.low * 1e-6);
  const int flicker_hz = 2 * (ae.mains_hz != 0 ? ae.mains_hz : response_.range().mains_hz);
  if (const double periods = std::floor(time * flicker_hz + rounding); periods > 0) {
    time = periods / flicker_hz;
  }
  return response_.time_within(Seconds{time});
}

double Takeover::wished_ev(const PictureReading& reading, const ManualControls& in_force, const AeSettings& ae) const {
  // A burnt-out picture does not show how far off it is.
  constexpr double extra_when_white_ev = 2;
  constexpr double largest_step_ev = 4;
  constexpr double least_level = 1e-5;
  const double error_ev =
      (std::log2(ae.target / std::max(reading.level, least_level)) + ae.bias_ev) / response_.contrast -
      extra_when_white_ev * reading.clipped * reading.clipped;
  const double least_ev = std::log2(time_for(-HUGE_VAL, ae).count());
  const double most_ev = response_.exposure_ev({time_for(HUGE_VAL, ae), response_.highest_known_code()});
  return std::clamp(response_.exposure_ev(in_force) + std::clamp(error_ev, -largest_step_ev, largest_step_ev), least_ev,
                    most_ev + most_hidden_ev);
}

void Takeover::observe(const Capture& capture, Observation& observation) {
  constexpr double unrest_share = 0.2;
  if (history_.empty()) {
    return;
  }
  const ControlSettings& settings = *observation.settings;
  const PictureReading reading = meter_.read(*observation.statistics, observation.settings);
  const bool quiet = trial_ ? trial_->control == Control::none : at_rest();
  last_observed_ = capture.time;
  measurable_ = reading.level_change_ev.has_value();
  if (quiet && reading.level_change_ev) {
    // One sudden change of the light must not deafen the next trials.
    constexpr double most_unrest_ev = 0.05;
    unrest_ev_ = std::lerp(unrest_ev_, std::min(std::abs(*reading.level_change_ev), most_unrest_ev), unrest_share);
  }
  follow_trial(reading, capture.time, observation.notices);
  if (history_.empty()) {
    return;
  }
  const ManualControls in_force = history_.in_force(capture.time);
  observation.takeover_gain = gain_at(capture.time);
  wish_ev_ = wished_ev(reading, in_force, settings.ae);
  if (!knows_time()) {
    return;
  }
  TakeoverGoal& wish = observation.proposal.takeover.emplace(
      TakeoverGoal{wish_ev_, std::nullopt, period_ * std::max(response_.time_delay, response_.gain_delay)});
  if (controls_white() && white_trials_.answered > 0 && reading.warmth_ev) {
    const Range allowed = settings.awb.kelvin_range;
    const double mired = mired_of(in_force.kelvin) - *reading.warmth_ev / response_.warmth_per_mired;
    wish.mired =
        mired_of(response_.kelvin_near(std::clamp(mired, Kelvin{allowed.high}.mired(), Kelvin{allowed.low}.mired())));
  }
}

void Takeover::follow_trial(const PictureReading& reading, Time time, std::vector<std::string>& notices) {
  if (!trial_) {
    return;
  }
  ControlHistory::Write& write = history_.last();
  const bool answered_before = trial_->answer.delay().has_value();
  trial_->answer.observe(static_cast<int>(std::lround((time - write.after) / period_)),
                         trial_->control == Control::white ? reading.warmth_change_ev : reading.level_change_ev);
  if (!answered_before && (trial_->answer.delay() || trial_->answer.finished())) {
    write.time_lands = write.gain_lands = write.white_lands = time;
  }
  learn_from(*trial_);
  if (trial_->answer.finished()) {
    conclude(*std::exchange(trial_, std::nullopt), notices);
  }
}

// This is done from the first frame of the answer on, so that digital gain hides that frame too.
void Takeover::learn_from(const Trial& trial) {
  const std::optional<int> delay = trial.answer.delay();
  const ManualControls& to = history_.last().controls;
  if (delay && trial.control == Control::gain) {
    response_.gain_delay = *delay;
    response_.set_rung(to.gain_code, trial.answer.size() / response_.contrast);
  } else if (delay && trial.control == Control::white) {
    response_.white_delay = *delay;
    response_.warmth_per_mired = trial.answer.size() / (mired_of(to.kelvin) - mired_of(trial.from.kelvin));
  }
}

void Takeover::conclude(const Trial& trial, std::vector<std::string>& notices) {
  const StepResponse& answer = trial.answer;
  const ManualControls to = history_.last().controls;
  const bool ignored = !answer.delay() && !answer.blind();
  if (trial.control == Control::gain && !answer.delay()) {
    // A picture too dark to measure needs the gain all the more.
    constexpr double usual_rung_ev = 0.5;
    response_.set_rung(to.gain_code, ignored ? 0 : usual_rung_ev);
  } else if (trial.control == Control::white) {
    white_trials_.answered += answer.delay() ? 1 : 0;
    white_trials_.unanswered += ignored ? 1 : 0;
    if (!controls_white()) {
      notices.emplace_back("does not follow its white-balance control, so it balances itself");
    }
  } else if (trial.control == Control::time && answer.delay()) {
    constexpr Range likely_contrast{0.4, 2.5};
    const double contrast = answer.size() / std::log2(to.time / trial.from.time);
    // A change of the light can pass for an answer, but hardly twice after the same delay.
    const bool confirms = time_trials_.answered > 0 && response_.time_delay == *answer.delay();
    time_trials_.answered = confirms || ++time_trials_.unanswered > trials_to_give_up ? trials_to_know : 1;
    response_.contrast = std::clamp(confirms ? (response_.contrast + contrast) / 2 : contrast, likely_contrast.low,
                                    likely_contrast.high);
    response_.time_delay = response_.gain_delay = response_.white_delay = *answer.delay();
    if (knows_time()) {
      notices.push_back(
          fmt::format("is taken over by the group: its exposure answers after {} frames, with a contrast of "
                      "{:.2f}",
                      response_.time_delay, response_.contrast));
    }
  } else if (trial.control == Control::time && ignored && ++time_trials_.unanswered >= trials_to_give_up) {
    notices.emplace_back("does not follow its exposure control, so it goes on controlling itself");
    given_up_ = true;
    history_.clear();
  }
}

Time Takeover::landing_after(double frames) const {
  return last_frame_.value_or(Time{}) + to_duration(period_ * (frames - 0.5));
}

// Of time and gain, the one that acts sooner goes by what the other will then be. So a step of one that the other
// undoes does not show.
ManualControls Takeover::in_step(ManualControls wanted, const AeSettings& ae) const {
  if (response_.gain_delay < response_.time_delay) {
    const Seconds time = history_.in_force(landing_after(response_.gain_delay)).time;
    wanted.gain_code = response_.gain_code_within(aim_ev_ - std::log2(time.count()));
  } else if (response_.time_delay < response_.gain_delay) {
    const Time then = landing_after(response_.time_delay);
    wanted.time = time_for(history_.landed(&ControlHistory::Write::gain_lands, then).aim_ev, ae);
  }
  return wanted;
}

void Takeover::write(const ManualControls& controls) {
  history_.add({controls, last_frame_.value_or(Time{}), landing_after(response_.time_delay),
                landing_after(response_.gain_delay), landing_after(response_.white_delay), aim_ev_, aim_mired_,
                landing_after(std::max<double>(lag_ / period_, response_.time_delay))});
}

void Takeover::begin_trial(Control control, const ManualControls& controls) {
  constexpr double least_threshold_ev = 0.02;
  constexpr double times_unrest = 4;
  // Of the step of the time. No tone curve is flatter.
  constexpr double least_share = 0.2;
  const ManualControls from = history_.last().controls;
  const double step_ev = std::log2(controls.time / from.time);
  const double threshold = std::max({least_threshold_ev, times_unrest * unrest_ev_, least_share * std::abs(step_ev)});
  const int sign = control == Control::white ? 0 : step_ev < 0 ? -1 : 1;
  write(controls);
  ControlHistory::Write& written = history_.last();
  written.time_lands = written.gain_lands = written.white_lands = Time::max();
  trial_ = Trial{control, from, StepResponse(threshold, sign)};
}

bool Takeover::try_controls(const ManualControls& wanted) {
  // Further off, tones leave the part of the curve in which they will be.
  constexpr double largest_trial_ev = 1.5;
  constexpr double least_shortfall_ev = 0.05;
  ManualControls next = history_.last().controls;
  Control control = Control::none;
  const double off_ev = aim_ev_ - response_.exposure_ev(next);
  const bool short_of_gain = aim_ev_ > response_.exposure_ev(wanted) + least_shortfall_ev &&
                             wanted.gain_code == response_.highest_known_code() &&
                             response_.next_rung() > wanted.gain_code;
  if (measurable_ && !knows_time() && std::abs(off_ev) < largest_trial_ev) {
    const Seconds shorter = response_.time_within(next.time * std::exp2(-time_trial_ev));
    const Seconds longer =
        response_.time_within(std::max(next.time * std::exp2(time_trial_ev), next.time + response_.range().step.time));
    next.time = shorter == next.time || (off_ev > 0 && longer <= period_ && longer > next.time) ? longer : shorter;
    control = Control::time;
  } else if (measurable_ && knows_time() && controls_white() && white_trials_.answered == 0) {
    const int lower = response_.kelvin_near(mired_of(next.kelvin) + white_trial_mired);
    const int higher = response_.kelvin_near(mired_of(next.kelvin) - white_trial_mired);
    const double middle = (response_.range().least.kelvin + response_.range().most.kelvin) / 2.0;
    next.kelvin = (next.kelvin > middle && lower != next.kelvin) || higher == next.kelvin ? lower : higher;
    control = Control::white;
  } else if (short_of_gain && next.gain_code == wanted.gain_code && next.time == wanted.time) {
    next.gain_code = response_.next_rung();
    control = Control::gain;
  }
  if (control != Control::none && at_rest()) {
    begin_trial(control, next);
  }
  return control != Control::none;
}

std::optional<ManualControls> Takeover::commit(const Decision& decision) {
  if (!decision.takeover || given_up_ || !last_frame_) {
    history_.clear();
    trial_.reset();
    wish_ev_.reset();
    return std::nullopt;
  }
  const AeSettings& ae = decision.settings->ae;
  if (history_.empty()) {
    const ManualRange& range = response_.range();
    const ManualControls opening{time_for(std::log2(range.present.time.count()), ae), range.least.gain_code,
                                 controls_white() ? response_.kelvin_near(mired_of(range.present.kelvin)) : 0};
    aim_ev_ = response_.exposure_ev(opening);
    aim_mired_ = mired_of(opening.kelvin);
    write(opening);
    trial_ = Trial{Control::none, opening, StepResponse(HUGE_VAL, 0)};
  }
  if (trial_ || !wish_ev_ || (!knows_time() && !at_rest())) {
    return history_.last().controls;
  }
  const TakeoverGoal& goal = *decision.takeover;
  aim_ev_ = std::max(knows_time() ? goal.exposure_ev.value_or(*wish_ev_) : *wish_ev_,
                     std::log2(time_for(-HUGE_VAL, ae).count()));
  aim_mired_ = white_trials_.answered > 0 ? goal.mired.value_or(aim_mired_) : aim_mired_;
  lag_ = goal.lag;
  const Seconds time = time_for(aim_ev_, ae);
  const ManualControls wanted{time, response_.gain_code_within(aim_ev_ - std::log2(time.count())),
                              controls_white() ? response_.kelvin_near(aim_mired_) : 0};
  if (try_controls(wanted)) {
    return history_.last().controls;
  }
  write(in_step(wanted, ae));
  if (!knows_time()) {
    // Without the delay, the next wish can be trusted only once the pictures have stopped moving.
    trial_ = Trial{Control::none, wanted, StepResponse(time_trial_ev / 2, 0)};
  }
  return history_.last().controls;
}

Rgb Takeover::gain_at(Time time) const {
  if (history_.empty()) {
    return Rgb::all(1);
  }
  const ManualControls in_force = history_.in_force(time);
  const ControlHistory::Write& aim = history_.landed(&ControlHistory::Write::aim_lands, time);
  const auto hidden = [](double ev) { return std::exp2(std::clamp(ev, -most_hidden_ev, most_hidden_ev)); };
  const double level = hidden(response_.contrast * (aim.aim_ev - response_.exposure_ev(in_force)));
  const double mireds = in_force.kelvin > 0 ? aim.aim_mired - mired_of(in_force.kelvin) : 0;
  const double red = std::sqrt(hidden(response_.warmth_per_mired * mireds));
  return Rgb::of(level * red, level, level / red);
}

}  // namespace chorus
