#include "core/internal/colour/colour.hpp"

#include <cmath>

#include "core/internal/geometry/vector.hpp"

namespace chorus {
namespace {

// Krystek's approximation of the Planckian locus in CIE 1960 (u, v).
Rgb black_body(double t) {
  const double u =
      (0.860117757 + t * (1.54118254e-4 + t * 1.28641212e-7)) / (1 + t * (8.42420235e-4 + t * 7.08145163e-7));
  const double v =
      (0.317398726 + t * (4.22806245e-5 + t * 4.20481691e-8)) / (1 + t * (-2.89741816e-5 + t * 1.61456053e-7));
  const Rgb xyz{static_cast<float>(1.5 * u / v), 1, static_cast<float>((4 - u - 10 * v) / (2 * v))};
  return transform(inverted(srgb_to_xyz), xyz);
}

double cos_degrees(double degrees) { return std::cos(radians(degrees)); }

double chroma_weight(double chroma) {
  const double cubed = chroma * chroma * chroma;
  const double seventh = cubed * cubed * chroma;
  return std::sqrt(seventh / (seventh + 6103515625.0));  // 25^7
}

}  // namespace

float srgb_encode(float linear) {
  return linear <= 0.0031308F ? 12.92F * linear : 1.055F * std::pow(linear, 1 / 2.4F) - 0.055F;
}

float srgb_decode(float encoded) {
  return encoded <= 0.04045F ? encoded / 12.92F : std::pow((encoded + 0.055F) / 1.055F, 2.4F);
}

const std::array<float, 256>& srgb_table() {
  static const auto table = [] {
    std::array<float, 256> values{};
    for (std::size_t code = 0; code < values.size(); ++code) {
      values[code] = srgb_decode(static_cast<float>(code) / 255);
    }
    return values;
  }();
  return table;
}

std::uint8_t srgb_code(float linear) {
  return static_cast<std::uint8_t>(std::lround(255 * srgb_encode(std::clamp(linear, 0.F, 1.F))));
}

Rgb light_colour(Kelvin temperature) {
  // Below 2000 K a black body leaves the sRGB gamut.
  const Rgb colour = black_body(std::clamp(temperature.value, 2000.0, 15000.0)) / black_body(6500);
  return colour / luma(colour);
}

Lab to_lab(Rgb linear_srgb) {
  const Rgb xyz = transform(srgb_to_xyz, linear_srgb) / transform(srgb_to_xyz, Rgb::all(1));
  const auto f = [](double t) {
    return t > 216.0 / 24389 ? std::cbrt(t) : (24389.0 / 27 * std::max(t, 0.0) + 16) / 116;
  };
  const double fy = f(xyz.g);
  return {116 * fy - 16, 500 * (f(xyz.r) - fy), 200 * (fy - f(xyz.b))};
}

// The constants are those of the CIEDE2000 formula.
double delta_e(const Lab& first, const Lab& second) {
  const auto chroma_of = [](double a, double b) { return std::sqrt(a * a + b * b); };
  const double stretch = 1.5 - 0.5 * chroma_weight((chroma_of(first.a, first.b) + chroma_of(second.a, second.b)) / 2);
  const double c1 = chroma_of(first.a * stretch, first.b);
  const double c2 = chroma_of(second.a * stretch, second.b);
  const double h1 = std::atan2(first.b, first.a * stretch);
  const double turn = std::remainder(std::atan2(second.b, second.a * stretch) - h1, 2 * std::numbers::pi);
  const double hue = std::fmod((h1 + turn / 2) / radians(1) + 720, 360);
  const double light = (first.l + second.l) / 2 - 50;
  const double chroma = (c1 + c2) / 2;
  const double t = 1 - 0.17 * cos_degrees(hue - 30) + 0.24 * cos_degrees(2 * hue) + 0.32 * cos_degrees(3 * hue + 6) -
                   0.2 * cos_degrees(4 * hue - 63);
  const double dl = (second.l - first.l) / (1 + 0.015 * light * light / std::sqrt(20 + light * light));
  const double dc = (c2 - c1) / (1 + 0.045 * chroma);
  const double dh = 2 * std::sqrt(c1 * c2) * std::sin(turn / 2) / (1 + 0.015 * chroma * t);
  const double blue = (hue - 275) / 25;
  const double rotation = -2 * chroma_weight(chroma) * std::sin(radians(60 * std::exp(-blue * blue)));
  return std::sqrt(dl * dl + dc * dc + dh * dh + rotation * dc * dh);
}

}  // namespace chorus
