#include "core/src/white_balance/estimator.hpp"

#include <algorithm>

#include "core/internal/base/fast_math.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/base/median.hpp"
#include "core/internal/colour/colour.hpp"

namespace chorus {
namespace {

// How far, in EV of chroma, a surface may lie from a light's colour and still count as grey under it.
constexpr float loose_grey_radius = 0.2F;
constexpr float tight_grey_radius = 0.1F;

// 1 for equal colours, and 1/4 at `radius`. Its long tail keeps the estimate from jumping between two lights.
float similarity(Chroma a, Chroma b, float radius) {
  const float falloff = 1 / (1 + dot(a - b, a - b) / (radius * radius));
  return falloff * falloff;
}

float coolness(Chroma colour) { return colour.blue - colour.red; }

// Most surfaces reflect more red than blue, so the grey ones are among a scene's coolest colours.
Chroma mean_of_cool_colours(std::span<const Chroma> colours) {
  // The coolest quarter counts, but for the last few, which are likely to be blue objects.
  constexpr double from_quantile = 0.75;
  constexpr double to_quantile = 0.97;
  std::vector<float> ranked(colours.size());
  std::ranges::transform(colours, ranked.begin(), coolness);
  const float from = quantile(ranked, from_quantile);
  const float to = quantile(ranked, to_quantile);
  Chroma sum;
  float count = 0;
  for (const Chroma colour : colours) {
    const float weight = coolness(colour) >= from && coolness(colour) <= to ? 1 : 0;
    sum = sum + colour * weight;
    count += weight;
  }
  return sum * (1 / count);
}

// How sure it is, from 0 to 1, that a scene of this level is lit by the sun.
double daylight_confidence(double level) {
  // In cd/m². Lamps seldom make a room brighter than the first, and hardly ever as bright as the second.
  constexpr double room_level = 20;
  constexpr double daylight_level = 320;
  return std::clamp(std::log2(level / room_level) / std::log2(daylight_level / room_level), 0.0, 1.0);
}

// How likely a light is before any colour is seen: a Student's t distribution over mireds.
double light_prior(double mired, double daylight) {
  struct Spread {
    double centre;
    double width;
  };
  constexpr Spread indoors{240, 130};  // About 4200 K, and anything from candles to the sky.
  constexpr Spread outdoors{165, 22};  // About 5300 to 7000 K.
  constexpr double degrees_of_freedom = 6;
  const double t = (mired - std::lerp(indoors.centre, outdoors.centre, daylight)) /
                   std::lerp(indoors.width, outdoors.width, daylight);
  return 1 / std::pow(1 + t * t / degrees_of_freedom, (degrees_of_freedom + 1) / 2);
}

// The share of the colours that would look grey under a light.
double grey_share(std::span<const Chroma> colours, Chroma light) {
  float sum = 0;
  for (const Chroma colour : colours) {
    sum += similarity(colour, light, loose_grey_radius);
  }
  return sum / static_cast<double>(colours.size());
}

// The mean of the lights on the sensor's curve, each weighed by its prior and by how well it explains the colours.
Kelvin search_curve(std::span<const Chroma> colours, const ColourModel& model, double level) {
  constexpr int candidates = 20;
  // A scene may hold nothing grey, so a lack of grey zones never rules a light out.
  constexpr double least_grey_share = 0.02;
  const double coolest = model.curve.back().temperature.mired();
  const double warmest = model.curve.front().temperature.mired();
  const double daylight = daylight_confidence(level);
  const Chroma cool_mean = mean_of_cool_colours(colours);
  // In broad daylight the coolest colours are the sky, so they count for less and less.
  const double cool_exponent = std::min(1.0, 2 * (1 - daylight));
  double weight_sum = 0;
  double mired_sum = 0;
  for (int candidate = 0; candidate < candidates; ++candidate) {
    const double mired = std::lerp(coolest, warmest, candidate / (candidates - 1.0));
    const Chroma light = model.grey(Kelvin::from_mired(mired));
    const double weight = (grey_share(colours, light) + least_grey_share) *
                          std::pow(similarity(cool_mean, light, tight_grey_radius), cool_exponent) *
                          light_prior(mired, daylight);
    weight_sum += weight;
    mired_sum += weight * mired;
  }
  return Kelvin::from_mired(mired_sum / weight_sum);
}

// Lamps lie a little off the curve. The colours close to the light on the curve show to which side.
Chroma refine_off_curve(std::span<const Chroma> colours, Chroma on_curve) {
  // The curve counts as much as this share of the zones, so that a few of them cannot move the result far.
  constexpr float curve_weight = 0.05F;
  Chroma offset_sum;
  float weight_sum = curve_weight * static_cast<float>(colours.size());
  for (const Chroma colour : colours) {
    const float weight = similarity(colour, on_curve, tight_grey_radius);
    offset_sum = offset_sum + (colour - on_curve) * weight;
    weight_sum += weight;
  }
  return on_curve + offset_sum * (1 / weight_sum);
}

// Keeps to the light that the tuning calls usual, unless the estimate is clearly another.
WhitePoint favour_usual_light(const WhitePoint& estimate, Kelvin usual) {
  // A scene's own colours move an estimate by up to this many mireds. At twice as many, it is surely another light.
  constexpr double scene_error = 50;
  const double mired = estimate.temperature.mired();
  const double confidence = std::clamp(std::abs(mired - usual.mired()) / scene_error - 1, 0.0, 1.0);
  return {Kelvin::from_mired(std::lerp(usual.mired(), mired, confidence)),
          estimate.tint * static_cast<float>(confidence)};
}

}  // namespace

std::vector<Chroma> usable_colours(const CoarseZones& zones, const GainMesh* shading) {
  // Below one step of a 10-bit sensor, an error in the black level decides a zone's colour.
  constexpr float noise_floor = 0.001F;
  // Green clips first, which turns a zone magenta.
  constexpr float most_clipped = 0.02F;
  const Size grid = zones.grid;
  std::vector<Chroma> colours;
  colours.reserve(zones.zones.size());
  for (int y = 0; y < grid.height; ++y) {
    for (int x = 0; x < grid.width; ++x) {
      const Zone& zone = zones.zones[grid.index(x, y)];
      if (zone.clipped <= most_clipped && darkest(zone.mean) > noise_floor) {
        const Rgb mean = shading == nullptr
                             ? zone.mean
                             : zone.mean * shading->at(cell_position(x, grid.width), cell_position(y, grid.height));
        const Quad logs = fast_log2(Quad{mean.r, mean.g, mean.b, 1});
        colours.push_back({logs[0] - logs[1], logs[2] - logs[1]});
      }
    }
  }
  return colours;
}

WhitePoint estimate_white(std::span<const Chroma> colours, const ColourModel& model, double level) {
  const Chroma light = model.curve_known ? refine_off_curve(colours, model.grey(search_curve(colours, model, level)))
                                         : mean_of_cool_colours(colours);
  const WhitePoint estimate = model.locate(light);
  return model.usual_light ? favour_usual_light(estimate, *model.usual_light) : estimate;
}

}  // namespace chorus
