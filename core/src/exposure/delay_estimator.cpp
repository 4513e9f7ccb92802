#include "core/src/exposure/delay_estimator.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <utility>

namespace chorus {
namespace {

// Student's t distribution, with a floor, since the light itself may step by any amount.
double log_likelihood(double error_ev, double width_ev) {
  constexpr double floor = -8;
  return std::max(floor, -2 * std::log1p(error_ev * error_ev / (2 * width_ev * width_ev)));
}

bool is_constant(const WriteHistory& writes, const Exposure& exposure) {
  return std::ranges::all_of(writes.held, [&](const Exposure& held) {
    return held.time == exposure.time && held.analog_gain == exposure.analog_gain && held.iris == exposure.iris;
  });
}

}  // namespace

DelayEstimator::DelayEstimator(const ControlDelays& described) : delays_(described) {
  // A description is right more often than not, and seldom more than a frame off.
  const auto prior = [](int delay, int expected) { return -3.0 * std::abs(delay - expected); };
  for (int time = 1; time <= WriteHistory::longest_delay; ++time) {
    for (int gain = 1; gain <= WriteHistory::longest_delay; ++gain) {
      hypotheses_.push_back(
          {{time, gain, described.frame_length}, prior(time, described.exposure) + prior(gain, described.gain)});
    }
  }
}

Exposure DelayEstimator::observe(const CoarseZones& zones, const Capture& capture) {
  const std::optional<WriteHistory> before = std::exchange(last_writes_, capture.writes);
  if (!capture.writes) {
    return capture.exposure;
  }
  const WriteHistory& writes = *capture.writes;
  const std::optional<double> measured_ev = signal_change_ev(zones);
  measured_ = measured_ev.has_value();
  Exposure exposure = capture.exposure;
  if (measured_ev && before) {
    std::vector<double> expected_ev;
    if (!is_constant(writes, before->held.back()) || !is_constant(*before, before->held.back())) {
      // Noise sets the least width. Gain tables and black levels are a little off, so it grows with the change.
      constexpr double noise_ev = 0.01;
      constexpr double nonlinearity = 0.04;
      const LightForecast::Change light = expected_light();
      const double change_ev = *measured_ev - light.expected;
      const double width_ev = noise_ev + std::hypot(nonlinearity * change_ev, light.unrest);
      exposure = writes.exposure(explain(writes, change_ev, width_ev));
      expected_ev = expected_changes_ev(*before, writes);
      weigh(expected_ev, change_ev, width_ev, light.unrest);
      confirm(expected_ev, *measured_ev, change_ev, width_ev);
      adopt_proven_delays();
    }
    for (std::size_t i = 0; i < hypotheses_.size(); ++i) {
      hypotheses_[i].light.add(static_cast<float>(*measured_ev - (expected_ev.empty() ? 0 : expected_ev[i])));
    }
  }
  last_exposure_ = exposure.total();
  verdicts_[static_cast<std::size_t>(writes.frame) % verdicts_.size()] = {writes.frame, capture.time, exposure};
  return exposure;
}

const Exposure& DelayEstimator::exposure_of(const Capture& capture) const {
  if (!capture.writes) {
    return capture.exposure;
  }
  const Verdict& verdict = verdicts_[static_cast<std::size_t>(capture.writes->frame) % verdicts_.size()];
  return verdict.frame == capture.writes->frame && verdict.time == capture.time ? verdict.exposure : capture.exposure;
}

bool DelayEstimator::would_show(double change_ev) const {
  constexpr double least_clearance = 2;
  return measured_ && change_ev > least_clearance * expected_light().unrest;
}

// A trimmed mean over the zones. What moves through the view is trimmed off, and bands of flicker cancel.
std::optional<double> DelayEstimator::signal_change_ev(const CoarseZones& zones) {
  // Every third zone is enough. In grids of a power of two, they lie on diagonals.
  constexpr std::size_t stride = 3;
  constexpr float most_clipped = 0.05F;
  constexpr float highest_signal = 0.9F;
  // One of the two frames must be clear of the noise. The other may be nearly black.
  constexpr float least_signal = 2e-4F;
  constexpr float black = 3e-5F;
  constexpr double least_measurable_share = 0.1;
  last_signals_.resize((zones.zones.size() + stride - 1) / stride, -1);
  ratios_.clear();
  for (std::size_t i = 0; i < last_signals_.size(); ++i) {
    const Zone& zone = zones.zones[i * stride];
    const float now = zone.clipped < most_clipped && zone.mean.g < highest_signal ? std::max(zone.mean.g, black) : -1;
    const float before = std::exchange(last_signals_[i], now);
    if (std::min(now, before) > 0 && std::max(now, before) > least_signal) {
      ratios_.push_back(now / before);
    }
  }
  if (static_cast<double>(ratios_.size()) <= least_measurable_share * static_cast<double>(last_signals_.size())) {
    return std::nullopt;
  }
  constexpr std::size_t trimmed_part = 8;
  std::ranges::sort(ratios_);
  const std::span kept =
      std::span(ratios_).subspan(ratios_.size() / trimmed_part, ratios_.size() - 2 * (ratios_.size() / trimmed_part));
  double product = 1;
  for (const float ratio : kept) {
    product *= ratio;
  }
  return std::log2(product) / static_cast<double>(kept.size());
}

// Under wrong delays even steady light seems restless, so the calmest account of it counts.
LightForecast::Change DelayEstimator::expected_light() const {
  constexpr double least_credible_score = -15;
  LightForecast::Change calmest{0, std::numeric_limits<float>::max()};
  for (const Hypothesis& hypothesis : hypotheses_) {
    if (hypothesis.score > least_credible_score) {
      const LightForecast::Change change = hypothesis.light.next();
      calmest = change.unrest < calmest.unrest ? change : calmest;
    }
  }
  return calmest;
}

std::vector<double> DelayEstimator::expected_changes_ev(const WriteHistory& before, const WriteHistory& now) const {
  // Time and gain multiply, so nine logarithms of each give all the pairs.
  std::array<double, WriteHistory::longest_delay> times_ev{};
  std::array<double, WriteHistory::longest_delay> gains_ev{};
  for (std::size_t i = 0; i < times_ev.size(); ++i) {
    gains_ev[i] = std::log2(now.held[i].analog_gain / before.held[i].analog_gain);
    times_ev[i] = std::log2(now.held[i].total() / before.held[i].total()) - gains_ev[i];
  }
  std::vector<double> changes(hypotheses_.size());
  std::ranges::transform(hypotheses_, changes.begin(), [&](const Hypothesis& hypothesis) {
    return times_ev[hypothesis.delays.exposure - 1] + gains_ev[hypothesis.delays.gain - 1];
  });
  return changes;
}

// The delays that suit this one frame best.
ControlDelays DelayEstimator::explain(const WriteHistory& writes, double change_ev, double width_ev) const {
  // However well the delays are known, a single write can miss its frame.
  constexpr double slip_score = -5;
  const auto score_of = [&](const ControlDelays& delays, double prior) {
    return prior + log_likelihood(change_ev - std::log2(writes.exposure(delays).total() / last_exposure_), width_ev);
  };
  ControlDelays best = delays_;
  double best_score = score_of(delays_, 0);
  for (const Hypothesis& hypothesis : hypotheses_) {
    const ControlDelays& delays = hypothesis.delays;
    const bool neighbour =
        std::abs(delays.exposure - delays_.exposure) <= 1 && std::abs(delays.gain - delays_.gain) <= 1;
    const double prior = neighbour ? std::max(hypothesis.score, slip_score) : hypothesis.score;
    if (const double score = prior > best_score ? score_of(delays, prior) : prior; score > best_score) {
      best = delays;
      best_score = score;
    }
  }
  return best;
}

void DelayEstimator::weigh(const std::vector<double>& expected_ev, double change_ev, double width_ev,
                           double unrest_ev) {
  // Exposure follows the light. So in restless light, wrong delays can fit a little better for a long time. Only large
  // changes of exposure count there, and only clear differences anywhere.
  constexpr double least_change_in_unrest = 4;
  constexpr double ignored_difference = 1;
  // Keeps it possible to learn anew.
  constexpr double lowest_score = -40;
  std::vector<double> likelihoods;
  likelihoods.reserve(hypotheses_.size());
  double largest_ev = 0;
  for (std::size_t i = 0; i < hypotheses_.size(); ++i) {
    const double error_ev = change_ev - expected_ev[i];
    likelihoods.push_back(log_likelihood(error_ev, width_ev));
    largest_ev = std::max(largest_ev, std::abs(expected_ev[i]));
  }
  if (largest_ev < least_change_in_unrest * unrest_ev) {
    return;
  }
  const double likeliest = std::ranges::max(likelihoods);
  for (std::size_t i = 0; i < hypotheses_.size(); ++i) {
    hypotheses_[i].score += std::min(0.0, likelihoods[i] - likeliest + ignored_difference);
  }
  const double best = std::ranges::max(hypotheses_, {}, &Hypothesis::score).score;
  for (Hypothesis& hypothesis : hypotheses_) {
    hypothesis.score = std::max(hypothesis.score - best, lowest_score);
  }
}

// The signal itself must have moved. If it stands still while the writes ramp, the light only seems to ramp against
// them.
void DelayEstimator::confirm(const std::vector<double>& expected_ev, double measured_ev, double change_ev,
                             double width_ev) {
  for (std::size_t i = 0; i < hypotheses_.size(); ++i) {
    const double half_ev = std::abs(expected_ev[i]) / 2;
    hypotheses_[i].confirmed |=
        half_ev > std::max(width_ev, std::abs(change_ev - expected_ev[i])) && half_ev < std::abs(measured_ev);
  }
}

// Time and gain are proven apart, since one of them may not have changed yet.
void DelayEstimator::adopt_proven_delays() {
  // More than any single frame can give.
  constexpr double proving_lead = 7.5;
  const Hypothesis& best = *std::ranges::max_element(hypotheses_, {}, &Hypothesis::score);
  const auto adopt = [&](int ControlDelays::*delay) {
    const bool proven = best.confirmed && std::ranges::all_of(hypotheses_, [&](const Hypothesis& other) {
                          return other.delays.*delay == best.delays.*delay || other.score < best.score - proving_lead;
                        });
    delays_.*delay = proven ? best.delays.*delay : delays_.*delay;
    return proven;
  };
  time_proven_ |= adopt(&ControlDelays::exposure);
  gain_proven_ |= adopt(&ControlDelays::gain);
}

}  // namespace chorus
