#include "core/src/exposure/flicker_control.hpp"

#include <utility>

#include <fmt/format.h>

namespace chorus {
namespace {

// A camera that is this certain goes by its own light, whatever its group sees.
constexpr double enough_certainty = 0.1;

// From a whole number of periods, in periods.
double distance_from_whole(double hz, Seconds time) { return std::abs(std::remainder(hz * time.count(), 1)); }

// A lamp peaks twice in each period of the mains.
double given_hz(const AeSettings& settings) { return 2.0 * settings.mains_hz; }

std::string flicker_name(double hz) {
  if (mains_of(hz) > 0) {
    return fmt::format("{} Hz flicker", mains_of(hz));
  }
  return hz > 0 ? fmt::format("the flicker of light that pulses at {:.0f} Hz", hz) : "flicker";
}

}  // namespace

// Bands that stand still are the hardest to see. So the guess is the mains whose bands would stand stillest.
FlickerControl::FlickerControl(Seconds frame_period) {
  // Where both stand equally still but for rounding, 50 Hz is the more common.
  constexpr double rounding = 1e-6;
  guess_hz_ = distance_from_whole(120, frame_period) < distance_from_whole(100, frame_period) - rounding ? 120 : 100;
}

void FlickerControl::observe(const Statistics& statistics, const Exposure& exposure, Time time, Seconds readout,
                             Seconds elapsed) {
  // A light that is back within this time never went away. It is then kept to for a while, or the two would take turns.
  constexpr Seconds quick_return{3};
  constexpr Seconds hold_time{60};
  since_change_ += elapsed;
  two_lights_ = two_lights_ && since_change_ < hold_time;
  const auto seen = detector_.observe(statistics, exposure, time, readout, elapsed, seen_hz());
  if (!seen || two_lights_) {
    return;
  }
  if (is_same_flicker(own_.hz, seen->hz)) {
    own_ = {seen->hz, std::max(own_.certainty, seen->certainty)};
    return;
  }
  two_lights_ = is_same_flicker(earlier_hz_, seen->hz) && since_change_ < quick_return;
  earlier_hz_ = std::exchange(own_, *seen).hz;
  since_change_ = {};
}

double FlickerControl::seen_hz() const {
  return own_.certainty >= enough_certainty || group_.hz == 0 ? own_.hz : group_.hz;
}

double FlickerControl::hz(const AeSettings& settings) const {
  if (settings.anti_flicker == AeSettings::AntiFlicker::off) {
    return 0;
  }
  if (settings.mains_hz > 0 || seen_hz() > 0) {
    return settings.mains_hz > 0 ? given_hz(settings) : seen_hz();
  }
  // A wrong guess can deepen the bands, so `auto` looks first.
  return detector_.has_looked() || settings.anti_flicker == AeSettings::AntiFlicker::strict ? guess_hz_ : 0;
}

FlickerControl::Trouble FlickerControl::trouble(const AeSettings& settings, Seconds shutter, double excess) const {
  // In periods. It allows for the rounding to lines.
  constexpr double tolerance = 0.02;
  // `strict` keeps the shutter at one period. That is worth a notice once the picture is 1 EV too bright.
  constexpr double most_overexposure = 2;
  const double kept_hz = hz(settings);
  if (kept_hz == 0 || (settings.mains_hz == 0 && !detector_.has_looked())) {
    return Trouble::none;
  }
  if (own_.certainty >= enough_certainty && distance_from_whole(own_.hz, Seconds{1 / kept_hz}) > tolerance) {
    return Trouble::other_light;
  }
  if (two_lights_) {
    return Trouble::two_lights;
  }
  if (shutter.count() * kept_hz < 1 - tolerance) {
    return Trouble::too_bright;
  }
  if (settings.anti_flicker == AeSettings::AntiFlicker::strict && excess > most_overexposure) {
    return Trouble::overexposed;
  }
  return distance_from_whole(kept_hz, shutter) > tolerance ? Trouble::shutter_limited : Trouble::none;
}

std::optional<std::string> FlickerControl::take_notice(const AeSettings& settings, Seconds shutter, double excess) {
  // A guess is never named.
  const double named_hz = settings.mains_hz > 0 ? given_hz(settings) : seen_hz();
  const Trouble now = trouble(settings, shutter, excess);
  if (now == reported_.first && is_same_flicker(reported_.second, named_hz)) {
    return std::nullopt;
  }
  reported_ = {now, named_hz};
  const std::string name = flicker_name(named_hz);
  switch (now) {
    case Trouble::other_light:
      return fmt::format("sees {}, which ae.mains_hz = {} does not avoid, so bands remain", flicker_name(own_.hz),
                         settings.mains_hz);
    case Trouble::two_lights:
      return fmt::format("sees both {} and {}; it avoids the first, so bands remain", name, flicker_name(earlier_hz_));
    case Trouble::overexposed:
      return fmt::format("has too much light for a shutter time that avoids {}, so it overexposes", name);
    case Trouble::too_bright:
      if (settings.exposure_us.value_or(settings.exposure_range_us.high) * hz(settings) >= std::micro::den) {
        return fmt::format("has too much light for a shutter time that avoids {}, so it may show bands", name);
      }
      [[fallthrough]];
    case Trouble::shutter_limited:
      return fmt::format("is not allowed a shutter time that avoids {}, so it may show bands", name);
    case Trouble::none:
      break;
  }
  return std::nullopt;
}

}  // namespace chorus
