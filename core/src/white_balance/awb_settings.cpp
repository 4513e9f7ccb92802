#include "core/internal/white_balance/awb_settings.hpp"

#include <algorithm>
#include <array>

#include "core/src/context/timing_keys.hpp"

namespace chorus {
namespace {

constexpr Range possible_kelvin{1000, 40000};

void read_manual_light(Section& section, AwbSettings& settings) {
  std::vector<double> gains;
  if (section.numbers({"gains", "Manual gains on red and blue."}, gains, {2, 2}, {0.1, 16})) {
    settings.grey = Chroma::of(Rgb::of(1 / gains[0], 1, 1 / gains[1]));
  }
  std::optional<double> kelvin;
  section.number({"kelvin", "A manual light."}, kelvin, possible_kelvin);
  double preset = 0;
  const bool has_preset =
      section.choice<double>({"preset", "A manual light by name: 2700, 3200, 4000, 5500, 6500 or 7500 K."}, preset,
                             {{"incandescent", 2700},
                              {"tungsten", 3200},
                              {"fluorescent", 4000},
                              {"daylight", 5500},
                              {"cloudy", 6500},
                              {"shade", 7500}});
  if (kelvin || has_preset) {
    settings.temperature = {kelvin.value_or(preset)};
  }
}

void read_awb_mode(Section& section, ControlMode& mode) {
  const auto manual_keys =
      std::ranges::count_if(std::array{"gains", "kelvin", "preset"}, [&](const char* key) { return section.has(key); });
  mode = manual_keys > 0 ? ControlMode::manual : ControlMode::automatic;
  read_mode(section, "Giving `gains`, `kelvin` or `preset` chooses `manual`. `locked` holds what it has.", mode);
  if (mode == ControlMode::manual && manual_keys != 1) {
    section.refuse("", "needs exactly one of gains, kelvin and preset to be manual");
  }
}

}  // namespace

void read_awb(Section& section, AwbSettings& settings) {
  read_manual_light(section, settings);
  read_awb_mode(section, settings.mode);
  section.interval({"kelvin_range", "The lights that `auto` may choose."}, settings.kelvin_range, possible_kelvin);
  std::vector<double> offset{1, 1};
  section.numbers({"offset", "Factors on the gains of red and blue."}, offset, {2, 2}, {0.5, 2});
  settings.offset = Chroma::of(Rgb::of(offset[0], 1, offset[1]));
  section.number({"warmth", "The share of a warm light's colour that is left in the picture."}, settings.warmth,
                 {0, 1});
  section.number({"time_constant_s", "The time in which 63 % of an error is corrected, at any frame rate."},
                 settings.time_constant_s, time_constant_range);
  section.number({"speed", "Instead of `time_constant_s`: the share of the error corrected per frame."}, settings.speed,
                 {0.01, 1});
  refuse_both_timings(section, "speed", "time_constant_s");
}

WhitePoint manual_white(const AwbSettings& settings, const ColourModel& model) {
  return settings.grey ? model.locate(*settings.grey) : WhitePoint{settings.temperature.value_or(Kelvin{})};
}

Rgb balance_gains(const AwbSettings& settings, const ColourModel& model, const WhitePoint& light) {
  // Only light that is warmer than daylight leaves some of its colour in the picture.
  constexpr double daylight_mired = Kelvin{5500}.mired();
  const double mired = light.temperature.mired();
  const Kelvin corrected_for = Kelvin::from_mired(mired - settings.warmth * std::max(0.0, mired - daylight_mired));
  return (model.grey(WhitePoint{corrected_for, light.tint}) - settings.offset).gains();
}

}  // namespace chorus
