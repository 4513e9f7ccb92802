#include "core/src/context/day_night.hpp"

#include <algorithm>

namespace chorus {

void read_night(Section& section, NightSettings& settings) {
  using Mode = NightSettings::Mode;
  section.choice({"mode", "At night the IR-cut filter is out, the fill light is on, and the picture is grey."},
                 settings.mode, {{"day", Mode::day}, {"night", Mode::night}, {"auto", Mode::automatic}});
  section.interval({"lux", "Night falls below the first, and day breaks above the second."}, settings.lux, {1e-4, 1e5});
  section.number({"delay_s", "How long the light must stay past either."}, settings.delay_s, {0, 3600});
  section.number({"fill_light", "Its strength at night."}, settings.fill_light, {0, 1});
}

// Under visible light, green exceeds the mean of red and blue by an amount that is typical of the sensor. Under
// infrared it does not. Red and blue trade places as the light changes colour, so their sum hardly depends on that.
double visible_share(const CoarseZones& zones, const ColourModel& model) {
  // Clipping evens the channels out, just as infrared does.
  constexpr float most_clipped = 0.05F;
  // Channels differ by about this much even under infrared alone.
  constexpr double infrared_excess = 0.03;
  // Keeps a sensor with nearly equal channels from turning noise into daylight.
  constexpr float least_visible_excess = 0.2F;
  constexpr Kelvin typical_light{5000};
  Rgb sum;
  for (const Zone& zone : zones.zones) {
    sum += zone.clipped < most_clipped ? zone.mean : Rgb{};
  }
  if (sum.g <= 0) {
    return 1;
  }
  const Rgb grey = Rgb::all(1) / model.grey(typical_light).gains();
  const double visible_excess = std::max(least_visible_excess, 2 - grey.r - grey.b);
  const double measured_excess = 2 - (sum.r + sum.b) / sum.g;
  return std::clamp((measured_excess - infrared_excess) / visible_excess, 0.0, 1.0);
}

bool DayNight::update(const NightSettings& settings, double visible_lux, Duration elapsed) {
  const bool past_threshold = night_ ? visible_lux >= settings.lux.high : visible_lux <= settings.lux.low;
  if (settings.mode != NightSettings::Mode::automatic) {
    night_ = settings.mode == NightSettings::Mode::night;
    past_threshold_for_.reset();
  } else if (!past_threshold) {
    past_threshold_for_.reset();
  } else if (!past_threshold_for_) {
    past_threshold_for_ = Duration{};
  } else {
    *past_threshold_for_ += elapsed;
    if (*past_threshold_for_ >= Seconds{settings.delay_s}) {
      night_ = !night_;
      past_threshold_for_.reset();
    }
  }
  return night_;
}

}  // namespace chorus
