#include "core/src/control/auto_white.hpp"

#include <algorithm>

#include "core/src/colour/colour.hpp"
#include "core/src/values/fast_math.hpp"
#include "core/src/values/median.hpp"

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
double prior(double mired, double level) {
  const double daylight = std::clamp(std::log2(level / 20) / 4, 0.0, 1.0);
  const double off = (mired - std::lerp(240.0, 165.0, daylight)) / std::lerp(130.0, 22.0, daylight);
  return 1 / std::pow(1 + off * off / 6, 3.5);
}

WhitePoint along_curve(std::span<const Chroma> colours, const ColourModel& model, double level) {
  constexpr int steps = 20;
  constexpr float grey_width = 0.2F;
  const double coolest = model.curve.back().temperature.mired();
  const double warmest = model.curve.front().temperature.mired();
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
    const double weight = share * share * prior(mired, level);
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
  section.number({"speed", "The share of the error corrected per frame."}, settings.speed, {0.01, 1});
}

std::vector<Chroma> usable_colours(const CoarseZones& zones) {
  constexpr float noise_floor = 0.001F;
  constexpr float most_clipped = 0.02F;
  std::vector<Chroma> colours;
  colours.reserve(zones.zones.size());
  for (const Zone& zone : zones.zones) {
    if (zone.clipped <= most_clipped && darkest(zone.mean) > noise_floor) {
      const Quad logs = fast_log2(Quad{zone.mean.r, zone.mean.g, zone.mean.b, 1});
      colours.push_back({logs[0] - logs[1], logs[2] - logs[1]});
    }
  }
  return colours;
}

WhitePoint estimate_white(std::span<const Chroma> colours, const ColourModel& model, double level) {
  return model.curve_known ? along_curve(colours, model, level) : model.locate(cool_end(colours));
}

WhitePoint AutoWhite::update(const AwbSettings& settings, std::span<const Chroma> colours, const ColourModel& model,
                             double level) {
  constexpr std::size_t fewest_colours = 8;
  constexpr double mired_tolerance = 3;
  constexpr double tint_tolerance = 0.02;
  if (colours.size() >= fewest_colours) {
    const WhitePoint seen = estimate_white(colours, model, level);
    white_ = {Kelvin::from_mired(mired_.step(seen.temperature.mired(), settings.speed, mired_tolerance)),
              {static_cast<float>(red_.step(seen.tint.red, settings.speed, tint_tolerance)),
               static_cast<float>(blue_.step(seen.tint.blue, settings.speed, tint_tolerance))}};
  }
  return white_;
}

}  // namespace chorus
