#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "chorus/core/curve.hpp"
#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A colour without its brightness: log2 of R/G and of B/G. A change of light shifts all colours alike here.
struct Chroma {
  float red = 0;
  float blue = 0;

  [[nodiscard]] static Chroma of(Rgb colour) {
    return {std::log2(colour.r / colour.g), std::log2(colour.b / colour.g)};
  }
  /// The gains that turn this colour grey.
  [[nodiscard]] Rgb gains() const { return {std::exp2(-red), 1, std::exp2(-blue)}; }

  friend constexpr Chroma operator+(Chroma a, Chroma b) { return {a.red + b.red, a.blue + b.blue}; }
  friend constexpr Chroma operator-(Chroma a, Chroma b) { return {a.red - b.red, a.blue - b.blue}; }
  friend constexpr Chroma operator*(Chroma a, float factor) { return {a.red * factor, a.blue * factor}; }
  friend constexpr float dot(Chroma a, Chroma b) { return a.red * b.red + a.blue * b.blue; }
};

/// A light, in terms that carry from one sensor model to another.
struct WhitePoint {
  Kelvin temperature;
  Chroma tint;  ///< How far it lies from the sensor's curve at that temperature.
};

/// Blends the two points around `temperature`, linearly in mireds. Beyond the ends it gives the nearest point.
template <typename Point, typename Blend>
auto interpolate(const std::vector<Point>& points, Kelvin temperature, Blend between) {
  const auto cooler =
      std::ranges::find_if(points, [&](const Point& p) { return p.temperature.value > temperature.value; });
  if (cooler == points.begin() || cooler == points.end()) {
    const Point& end = cooler == points.begin() ? points.front() : points.back();
    return between(end, end, 0);
  }
  const Point& warmer = *(cooler - 1);
  return between(
      warmer, *cooler,
      (temperature.mired() - warmer.temperature.mired()) / (cooler->temperature.mired() - warmer.temperature.mired()));
}

/// How one sensor sees light of each temperature.
struct ColourModel {
  struct CurvePoint {
    Kelvin temperature;
    Chroma grey;
  };
  struct MatrixPoint {
    Kelvin temperature;
    Matrix3 matrix;
  };
  /// Which lights are likely at one light level.
  struct Prior {
    double lux = 0;
    PointCurve log_likelihood;  ///< By kelvin.
  };

  std::vector<CurvePoint> curve;      ///< By rising temperature; at least two.
  bool curve_known = false;           ///< False if the curve is only that of a typical sensor.
  std::vector<MatrixPoint> matrices;  ///< By rising temperature; at least one.
  std::optional<Kelvin> usual_light;
  std::vector<Prior> priors;  ///< By rising lux. Empty for the built-in one.

  [[nodiscard]] Chroma grey(Kelvin temperature) const;
  [[nodiscard]] Chroma grey(const WhitePoint& light) const { return grey(light.temperature) + light.tint; }
  [[nodiscard]] Matrix3 matrix(Kelvin temperature) const;
  /// The light under which a grey surface has this colour.
  [[nodiscard]] WhitePoint locate(Chroma colour) const;
};

}  // namespace chorus
#pragma GCC visibility pop
