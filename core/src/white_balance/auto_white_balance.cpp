#include "core/internal/white_balance/auto_white_balance.hpp"

#include <algorithm>

#include "core/internal/base/fast_math.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/base/median.hpp"
#include "core/internal/colour/colour.hpp"

namespace chorus {
namespace {

float nearness(float squared_distance, float width) {
  const float falloff = 1 / (1 + squared_distance / (width * width));
  return falloff * falloff;
}

// Most surfaces reflect more red than blue, so the grey ones lie towards the cool end of a scene's colours.
Chroma cool_end(std::span<const Chroma> colours) {
  std::vector<float> coolness;
  coolness.reserve(colours.size());
  for (const Chroma colour : colours) {
    coolness.push_back(colour.blue - colour.red);
  }
  const float from = quantile(coolness, 0.75);
  const float to = quantile(coolness, 0.97);
  Chroma sum;
  float count = 0;
  for (const Chroma colour : colours) {
    const float weight = colour.blue - colour.red >= from && colour.blue - colour.red <= to ? 1 : 0;
    sum = sum + colour * weight;
    count += weight;
  }
  return sum * (1 / count);
}

// The brighter a scene, the surer that it is lit by the sun.
double daylight_share(double level) { return std::clamp(std::log2(level / 20) / 4, 0.0, 1.0); }

double prior(double mired, double level) {
  const double daylight = daylight_share(level);
  const double off = (mired - std::lerp(240.0, 165.0, daylight)) / std::lerp(130.0, 22.0, daylight);
  return 1 / std::pow(1 + off * off / 6, 3.5);
}

// Each light on the curve is weighed by the zones that it would make grey, by its nearness to the cool end, and by the
// prior.
WhitePoint along_curve(std::span<const Chroma> colours, const ColourModel& model, double level) {
  constexpr int steps = 20;
  constexpr float grey_width = 0.2F;
  const double coolest = model.curve.back().temperature.mired();
  const double warmest = model.curve.front().temperature.mired();
  const Chroma cool = cool_end(colours);
  // In broad daylight the cool end is the sky.
  const double cool_say = std::min(1.0, 2 * (1 - daylight_share(level)));
  double weights = 0;
  double mireds = 0;
  for (int step = 0; step < steps; ++step) {
    const double mired = std::lerp(coolest, warmest, step / (steps - 1.0));
    const Chroma grey = model.grey(Kelvin::from_mired(mired));
    float support = 0;
    for (const Chroma colour : colours) {
      support += nearness(dot(colour - grey, colour - grey), grey_width);
    }
    const double share = support / static_cast<double>(colours.size()) + 0.02;
    const double weight =
        share * std::pow(nearness(dot(cool - grey, cool - grey), grey_width / 2), cool_say) * prior(mired, level);
    weights += weight;
    mireds += weight * mired;
  }
  // Lamps lie a little off the curve. The colours near the estimate say to which side.
  const Chroma grey = model.grey(Kelvin::from_mired(mireds / weights));
  Chroma pull;
  float support = 0.05F * static_cast<float>(colours.size());
  for (const Chroma colour : colours) {
    const float weight = nearness(dot(colour - grey, colour - grey), grey_width / 2);
    pull = pull + (colour - grey) * weight;
    support += weight;
  }
  return model.locate(grey + pull * (1 / support));
}

}  // namespace

void read_awb(Section& section, AwbSettings& settings) {
  std::vector<double> pair;
  if (section.numbers({"gains", "Manual gains on red and blue."}, pair, {2, 2}, {0.1, 16})) {
    settings.grey = Chroma::of(Rgb::of(1 / pair[0], 1, 1 / pair[1]));
  }
  double preset = 0;
  std::optional<double> kelvin;
  section.number({"kelvin", "A manual light."}, kelvin, {1000, 40000});
  if (section.choice<double>({"preset", "A manual light by name: 2700, 3200, 4000, 5500, 6500 or 7500 K."}, preset,
                             {{"incandescent", 2700},
                              {"tungsten", 3200},
                              {"fluorescent", 4000},
                              {"daylight", 5500},
                              {"cloudy", 6500},
                              {"shade", 7500}}) ||
      kelvin) {
    settings.temperature = {kelvin.value_or(preset)};
  }
  const auto manual =
      std::ranges::count_if(std::array{"gains", "kelvin", "preset"}, [&](const char* key) { return section.has(key); });
  settings.mode = manual > 0 ? ControlMode::manual : ControlMode::automatic;
  read_mode(section, "Giving `gains`, `kelvin` or `preset` chooses `manual`. `locked` holds what it has.",
            settings.mode);
  if (settings.mode == ControlMode::manual && manual != 1) {
    section.refuse("", "needs exactly one of gains, kelvin and preset to be manual");
  }
  section.interval({"kelvin_range", "The lights that `auto` may choose."}, settings.kelvin_range, {1000, 40000});
  pair = {1, 1};
  section.numbers({"offset", "Factors on the gains of red and blue."}, pair, {2, 2}, {0.5, 2});
  settings.offset = Chroma::of(Rgb::of(pair[0], 1, pair[1]));
  section.number({"warmth", "The share of a warm light's colour that is left in the picture."}, settings.warmth,
                 {0, 1});
  section.number({"speed", "The share of the error corrected per frame."}, settings.speed, {0.01, 1});
}

WhitePoint manual_white(const AwbSettings& settings, const ColourModel& model) {
  return settings.grey ? model.locate(*settings.grey) : WhitePoint{settings.temperature.value_or(Kelvin{})};
}

Rgb balance_gains(const AwbSettings& settings, const ColourModel& model, const WhitePoint& light) {
  constexpr double daylight = Kelvin{5500}.mired();
  const double mired = light.temperature.mired();
  const Kelvin undone = Kelvin::from_mired(mired - settings.warmth * std::max(0.0, mired - daylight));
  return (model.grey(WhitePoint{undone, light.tint}) - settings.offset).gains();
}

std::vector<Chroma> usable_colours(const CoarseZones& zones, const GainMesh* shading) {
  constexpr float noise_floor = 0.001F;
  constexpr float most_clipped = 0.02F;
  std::vector<Chroma> colours;
  colours.reserve(zones.zones.size());
  for (const Zone& zone : zones.zones) {
    if (zone.clipped <= most_clipped && darkest(zone.mean) > noise_floor) {
      const auto at = static_cast<int>(&zone - zones.zones.data());
      const Size grid = zones.grid;
      const Rgb mean = shading == nullptr ? zone.mean
                                          : zone.mean * shading->at(cell_position(at % grid.width, grid.width),
                                                                    cell_position(at / grid.width, grid.height));
      const Quad logs = fast_log2(Quad{mean.r, mean.g, mean.b, 1});
      colours.push_back({logs[0] - logs[1], logs[2] - logs[1]});
    }
  }
  return colours;
}

WhitePoint estimate_white(std::span<const Chroma> colours, const ColourModel& model, double level) {
  const WhitePoint seen = model.curve_known ? along_curve(colours, model, level) : model.locate(cool_end(colours));
  if (!model.usual_light) {
    return seen;
  }
  // A scene's own colours move an estimate by up to about 50 mireds, so only twice that is sure to be another light.
  const double usual = model.usual_light->mired();
  const double doubt = std::clamp(std::abs(seen.temperature.mired() - usual) / 50 - 1, 0.0, 1.0);
  return {Kelvin::from_mired(std::lerp(usual, seen.temperature.mired(), doubt)), seen.tint * static_cast<float>(doubt)};
}

WhitePoint AutoWhiteBalance::update(const AwbSettings& settings, std::span<const Chroma> colours,
                                    const ColourModel& model, double level, Seconds /*elapsed*/) {
  constexpr std::size_t fewest_colours = 8;
  constexpr double mired_tolerance = 3;
  constexpr double tint_tolerance = 0.02;
  converged_ = true;
  if (settings.mode == ControlMode::manual) {
    white_ = manual_white(settings, model);
    mired_.rest_at(white_.temperature.mired());
    red_.rest_at(white_.tint.red);
    blue_.rest_at(white_.tint.blue);
  } else if (colours.size() >= fewest_colours && (settings.mode == ControlMode::automatic || !mired_.value())) {
    WhitePoint seen = estimate_white(colours, model, level);
    seen.temperature.value = std::clamp(seen.temperature.value, settings.kelvin_range.low, settings.kelvin_range.high);
    white_ = {Kelvin::from_mired(mired_.step(seen.temperature.mired(), settings.speed, mired_tolerance)),
              {static_cast<float>(red_.step(seen.tint.red, settings.speed, tint_tolerance)),
               static_cast<float>(blue_.step(seen.tint.blue, settings.speed, tint_tolerance))}};
    converged_ = mired_.within(mired_tolerance) && red_.within(tint_tolerance) && blue_.within(tint_tolerance);
  }
  return white_;
}

}  // namespace chorus
