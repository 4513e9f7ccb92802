#include "hw/src/scenes/illuminant.hpp"

#include <cmath>
#include <functional>

#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/vector.hpp"

namespace chorus {
namespace {

/// Functions of the wavelength in nanometres.
using Power = std::function<double(double)>;
using Triple = std::array<double, 3>;
using TripleCurve = std::function<Triple(double)>;

double lobe(double nm, double peak, double left_width, double right_width) {
  const double distance = (nm - peak) / (nm < peak ? left_width : right_width);
  return std::exp(-distance * distance / 2);
}

double line(double nm, double peak, double width) { return lobe(nm, peak, width, width); }

double long_pass(double nm, double edge, double width) { return 1 / (1 + std::exp((edge - nm) / width)); }

// The CIE's 1931 observer, as fitted by Wyman, Sloan and Shirley.
Triple observer(double nm) {
  return {
      1.056 * lobe(nm, 599.8, 37.9, 31.0) + 0.362 * lobe(nm, 442.0, 16.0, 26.7) - 0.065 * lobe(nm, 501.1, 20.4, 26.2),
      0.821 * lobe(nm, 568.8, 46.9, 40.5) + 0.286 * lobe(nm, 530.9, 16.3, 31.1),
      1.217 * lobe(nm, 437.0, 11.8, 36.0) + 0.681 * lobe(nm, 459.0, 26.0, 13.8)};
}

// Typical dyes of a Bayer sensor, each with a little leakage, behind a filter against ultraviolet and infrared.
Triple sensor_dyes(double nm) {
  constexpr double leakage = 0.03;
  const double filter = long_pass(nm, 410, 6) * (1 - long_pass(nm, 655, 10));
  return {filter * (lobe(nm, 602, 22, 90) + leakage), filter * (lobe(nm, 532, 40, 48) + leakage),
          filter * (lobe(nm, 460, 40, 34) + leakage)};
}

// What a red, a green and a blue surface reflect. Together they are white.
Triple primary_surfaces(double nm) {
  const double red = long_pass(nm, 590, 6);
  const double blue = 1 - long_pass(nm, 490, 8);
  return {red, 1 - red - blue, blue};
}

// Planck's law, on any scale.
double black_body_power(double nm, Kelvin temperature) {
  constexpr double second_constant_nm_k = 1.4388e7;
  return std::pow(560 / nm, 5) / std::expm1(second_constant_nm_k / (nm * temperature.value));
}

// A blue chip under two phosphors.
Triple led_emitters(double nm) { return {line(nm, 612, 40), line(nm, 540, 38), line(nm, 450, 10)}; }

// Three rare-earth phosphors, and mercury's blue line.
Triple fluorescent_emitters(double nm) {
  return {line(nm, 611, 5) + 0.2 * line(nm, 587, 6) + 0.2 * line(nm, 628, 5),
          line(nm, 545, 5) + 0.25 * line(nm, 489, 6), line(nm, 436, 4) + 0.4 * lobe(nm, 450, 18, 28)};
}

// Each of three receivers' response to each of three sources, under a light.
Matrix3 responses(const TripleCurve& receivers, const TripleCurve& sources, const Power& light) {
  Matrix3 sums{};
  for (int nm = 380; nm <= 730; nm += 2) {
    const Triple received = receivers(nm);
    const Triple sent = sources(nm);
    const double power = light(nm);
    for (std::size_t row = 0; row < 3; ++row) {
      for (std::size_t column = 0; column < 3; ++column) {
        sums[row][column] += received[row] * sent[column] * power;
      }
    }
  }
  return sums;
}

Vector3 tristimulus(const Power& light) {
  return transform(responses(observer, primary_surfaces, light), Vector3{1, 1, 1});
}

// A lamp's emitters are mixed so that it looks like the black body.
Power untinted_power(const Illuminant& light) {
  Power thermal = [temperature = light.temperature](double nm) { return black_body_power(nm, temperature); };
  if (light.spectrum == Illuminant::Spectrum::thermal) {
    return thermal;
  }
  const auto emitters = light.spectrum == Illuminant::Spectrum::led ? led_emitters : fluorescent_emitters;
  const Vector3 shares =
      transform(inverted(responses(observer, emitters, [](double /*nm*/) { return 1.0; })), tristimulus(thermal));
  return [=](double nm) {
    const auto [red, green, blue] = emitters(nm);
    return std::max(0.0, dot(shares, {red, green, blue}));
  };
}

// From a surface's colour to the dyes' signals, under a light with a luminance of 1.
Matrix3 signals_under(const Illuminant& light, double dye_shift_nm) {
  const Power untinted = untinted_power(light);
  const Power tinted = [&](double nm) { return untinted(nm) * std::exp2(light.tint_ev * primary_surfaces(nm)[1]); };
  const double luminance = tristimulus(tinted).y;
  return responses([&](double nm) { return sensor_dyes(nm - dye_shift_nm); }, primary_surfaces,
                   [&](double nm) { return tinted(nm) / luminance; });
}

}  // namespace

Matrix3 relighting(const Illuminant& light, double dye_shift_nm) {
  if (light == Illuminant{} && dye_shift_nm == 0) {
    return identity_matrix;
  }
  return multiply(inverted(signals_under({}, 0)), signals_under(light, dye_shift_nm));
}

Rgb thermal_colour(Kelvin temperature) {
  const Rgb colour = transform(relighting({temperature}), Rgb::all(1));
  return colour / luma(colour);
}

}  // namespace chorus
