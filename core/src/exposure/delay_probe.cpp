#include "core/src/exposure/delay_probe.hpp"

#include <cmath>

namespace chorus {
namespace {

// Under wrong delays the nudge shows, so it must be too small to notice, but it must stand clear of the noise.
constexpr double largest_nudge_ev = 0.11;
constexpr double smallest_nudge_ev = 0.04;

// Moves one register in a direction, for as long as the result is `allowed` and still a nudge.
template <typename Allowed>
std::optional<Registers> moved(const Registers& write, int Registers::*field, int direction, const SensorMode& mode,
                               Allowed allowed) {
  const auto size_ev = [&](const Registers& registers) {
    return std::abs(std::log2(mode.exposure(registers).total() / mode.exposure(write).total()));
  };
  Registers furthest = write;
  for (Registers next = write;; furthest = next) {
    next.*field += direction;
    if (!allowed(next) || size_ev(next) > largest_nudge_ev) {
      return size_ev(furthest) >= smallest_nudge_ev ? std::optional(furthest) : std::nullopt;
    }
  }
}

}  // namespace

DelayProbe::Nudge DelayProbe::next(const DelayEstimator& estimator, const AeSettings& settings) {
  // A round leaves time for the answer to its nudge.
  constexpr int frames_per_round = 7;
  constexpr int nudged_frames = 3;
  constexpr int most_rounds = 8;
  if (frames_ % frames_per_round == 0) {
    const bool time = !estimator.time_is_proven() && !settings.exposure_us &&
                      settings.anti_flicker != AeSettings::AntiFlicker::strict;
    const bool gain = !estimator.gain_is_proven() && !settings.analog_gain;
    if (!(time || gain) || frames_ >= most_rounds * frames_per_round || !estimator.would_show(largest_nudge_ev)) {
      return Nudge::none;
    }
    nudge_ = gain && (!time || nudge_ != Nudge::gain) ? Nudge::gain : Nudge::time;
  }
  return frames_++ % frames_per_round < nudged_frames ? nudge_ : Nudge::none;
}

Registers nudged(const Registers& write, DelayProbe::Nudge nudge, const SensorMode& mode, const Route& route) {
  // Less exposure cannot clip, so it is tried first.
  if (nudge == DelayProbe::Nudge::time) {
    return moved(write, &Registers::exposure_lines, -1, mode,
                 [&](const Registers& next) {
                   return next.exposure_lines >= mode.least_lines && mode.exposure(next).time >= route.front().time;
                 })
        .value_or(write);
  }
  const auto allowed = [&](const Registers& next) {
    const double gain = mode.exposure(next).analog_gain;
    const int entry = next.gain_code - mode.first_gain_code;
    return entry >= 0 && entry < std::ssize(mode.gain_table) && gain >= route.front().analog_gain &&
           gain <= route.back().analog_gain;
  };
  const std::optional<Registers> lower = moved(write, &Registers::gain_code, -1, mode, allowed);
  return lower ? *lower : moved(write, &Registers::gain_code, 1, mode, allowed).value_or(write);
}

}  // namespace chorus
