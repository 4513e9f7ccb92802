#include "core/src/white_balance/light_prior.hpp"

namespace chorus {
namespace {

// Student's t distribution with five degrees of freedom. Its long tails leave room for a curve that is a little off.
float student(float distance, float width) {
  constexpr float peak = 0.38F;
  const float falloff = 1 / (1 + distance * distance / (5 * width * width));
  return peak / width * falloff * falloff * falloff;
}

// Level from `low` to `high`, with Gaussian flanks.
float plateau(float value, float low, float high, float flank) {
  constexpr float root_of_two_pi = 2.5066F;
  const float beyond = (value - std::clamp(value, low, high)) / flank;
  return std::exp(-beyond * beyond / 2) / (high - low + root_of_two_pi * flank);
}

/// Where the curve has a certain warmth.
struct CurvePlace {
  float mired;
  float magenta;
};

CurvePlace place_on_curve(const ColourModel& model, float warmth) {
  // About what all sensors have. It continues the curve beyond its ends.
  constexpr float mireds_per_warmth = 190;
  const auto place_of = [](const ColourModel::CurvePoint& point) {
    return CurvePlace{static_cast<float>(point.temperature.mired()), magenta_of(point.grey)};
  };
  const auto& curve = model.curve;
  const auto cooler = std::ranges::find_if(curve, [&](const auto& point) { return warmth_of(point.grey) < warmth; });
  if (cooler == curve.begin() || cooler == curve.end()) {
    const ColourModel::CurvePoint& end = cooler == curve.begin() ? curve.front() : curve.back();
    return {place_of(end).mired + mireds_per_warmth * (warmth - warmth_of(end.grey)), place_of(end).magenta};
  }
  const CurvePlace from = place_of(*cooler);
  const CurvePlace to = place_of(*(cooler - 1));
  const float share = (warmth - warmth_of(cooler->grey)) / warmth_of((cooler - 1)->grey - cooler->grey);
  return {std::lerp(from.mired, to.mired, share), std::lerp(from.magenta, to.magenta, share)};
}

// The chance that a scene is lit by the sun and the sky.
float daylight_chance(std::optional<double> lux) {
  constexpr float without_a_level = 0.35F;
  // Lamps seldom make a room brighter than the first, and hardly ever as bright as the second.
  constexpr double room_lux = 350;
  constexpr double daylight_lux = 5600;
  constexpr float in_a_room = 0.2F;
  constexpr float outdoors = 0.85F;
  if (!lux) {
    return without_a_level;
  }
  const double brightness = std::log2(std::clamp(*lux, room_lux, daylight_lux) / room_lux);
  return std::lerp(in_a_room, outdoors, static_cast<float>(brightness / std::log2(daylight_lux / room_lux)));
}

// The tuning's own priors, blended by lux. Without a level, all of them count alike.
float tuned_factor(const std::vector<ColourModel::Prior>& priors, float mired, std::optional<double> lux) {
  // Their log-likelihoods are made to weigh against a cost with about twice the range of our evidence.
  constexpr double strength = 0.5;
  const double kelvin = Kelvin::from_mired(std::max(mired, 1.F)).value;
  PointCurve by_lux;
  double mean = 0;
  for (const ColourModel::Prior& prior : priors) {
    by_lux.points.push_back({prior.lux, prior.log_likelihood.at(kelvin)});
    mean += by_lux.points.back()[1] / static_cast<double>(priors.size());
  }
  return static_cast<float>(std::exp(strength * (lux ? by_lux.at(*lux) : mean)));
}

/// The lights of one warmth: a part that lies close to the curve, and one that strays further.
struct PriorColumn {
  float magenta = 0;
  float daylight = 0;
  float lamps = 0;
};

PriorColumn prior_column(const ColourModel& model, float warmth, std::optional<double> lux) {
  const auto [mired, magenta] = place_on_curve(model, warmth);
  if (!model.curve_known) {
    // From 2300 to 10,000 K on a typical sensor. Others differ from it by up to 60 mireds.
    return {magenta, 0, plateau(mired, 100, 430, 60)};
  }
  // Lamps are from 2600 to 6800 K, and daylight is around 5900 K.
  const float lamps = plateau(mired, 147, 385, 45);
  if (!model.priors.empty()) {
    return {magenta, 0, lamps * tuned_factor(model.priors, mired, lux)};
  }
  const float chance = daylight_chance(lux);
  return {magenta, chance * student(mired - 170, 27), (1 - chance) * lamps};
}

}  // namespace

std::vector<float> light_prior(const ColourModel& model, const ChromaLattice& lattice, std::optional<double> lux) {
  // How far lights lie off the curve, in EV. The last is how far sensors lie off the typical one.
  constexpr float daylight_tint = 0.035F;
  constexpr float lamp_tint = 0.055F;
  constexpr float sensor_tint = 0.25F;
  constexpr Size size = ChromaLattice::size;
  const float lamp_width = model.curve_known ? lamp_tint : sensor_tint;
  std::array<PriorColumn, size.width> columns;
  for (int x = 0; x < size.width; ++x) {
    columns[x] = prior_column(model, warmth_of(lattice.at(x, 0)), lux);
  }
  std::vector<float> prior(size.area());
  for (int y = 0; y < size.height; ++y) {
    const float magenta = magenta_of(lattice.at(0, y));
    for (int x = 0; x < size.width; ++x) {
      const float tint = magenta - columns[x].magenta;
      prior[size.index(x, y)] =
          columns[x].daylight * student(tint, daylight_tint) + columns[x].lamps * student(tint, lamp_width);
    }
  }
  return prior;
}

}  // namespace chorus
