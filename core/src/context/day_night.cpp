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

double visible_share(const CoarseZones& zones, const ColourModel& model) {
  Rgb sum;
  for (const Zone& zone : zones.zones) {
    sum += zone.clipped < 0.05F ? zone.mean : Rgb{};
  }
  // Red and blue trade places as the light changes colour, so their sum hardly depends on it.
  const Rgb grey = Rgb::all(1) / model.grey(Kelvin{5000}).gains();
  const double green_excess = std::max(0.2F, 2 - grey.r - grey.b);
  // Channels differ a little even under infrared alone.
  constexpr double doubt = 0.03;
  return sum.g > 0 ? std::clamp((2 - (sum.r + sum.b) / sum.g - doubt) / green_excess, 0.0, 1.0) : 1;
}

bool DayNight::update(const NightSettings& settings, double visible_lux, Time time) {
  if (settings.mode != NightSettings::Mode::automatic) {
    night_ = settings.mode == NightSettings::Mode::night;
    since_.reset();
  } else if (night_ ? visible_lux < settings.lux.high : visible_lux > settings.lux.low) {
    since_.reset();
  } else if (!since_) {
    since_ = time;
  } else if (time - *since_ >= Seconds{settings.delay_s}) {
    night_ = !night_;
    since_.reset();
  }
  return night_;
}

}  // namespace chorus
