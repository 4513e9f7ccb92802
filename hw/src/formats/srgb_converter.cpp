#include "hw/src/formats/srgb_converter.hpp"

#include <cmath>

namespace chorus {
namespace {

/// The inverse of the OETF in table 5 of BT.2100.
double hlg_scene_light(double signal) {
  constexpr double a = 0.17883277;
  constexpr double b = 0.28466892;
  constexpr double c = 0.55991073;
  return signal <= 0.5 ? signal * signal / 3 : (std::exp((signal - c) / a) + b) / 12;
}

/// The EOTF in table 4 of BT.2100, in cd/m².
double pq_luminance(double signal) {
  constexpr double m1 = 2610.0 / 16384;
  constexpr double m2 = 2523.0 / 4096 * 128;
  constexpr double c1 = 3424.0 / 4096;
  constexpr double c2 = 2413.0 / 4096 * 32;
  constexpr double c3 = 2392.0 / 4096 * 32;
  const double power = std::pow(signal, 1 / m2);
  return 10000 * std::pow(std::max(power - c1, 0.0) / (c2 - c3 * power), 1 / m1);
}

/// Reference white is 1.
double light_of_signal(Transfer transfer, double signal) {
  constexpr double hlg_white_signal = 0.75;
  constexpr double pq_white_luminance = 203;
  switch (transfer) {
    case Transfer::srgb:
      return signal <= 0.04045 ? signal / 12.92 : std::pow((signal + 0.055) / 1.055, 2.4);
    case Transfer::hlg:
      return hlg_scene_light(signal) / hlg_scene_light(hlg_white_signal);
    case Transfer::pq:
      return pq_luminance(signal) / pq_white_luminance;
    case Transfer::linear:
      break;
  }
  return signal;
}

double srgb_signal_of_light(double light) {
  return light <= 0.0031308 ? light * 12.92 : 1.055 * std::pow(light, 1 / 2.4) - 0.055;
}

std::array<std::array<float, 3>, 3> matrix_to_bt709(Primaries from) {
  switch (from) {
    case Primaries::bt2020:
      return {{{1.6605F, -0.5876F, -0.0729F}, {-0.1246F, 1.1329F, -0.0083F}, {-0.0182F, -0.1006F, 1.1188F}}};
    case Primaries::p3:
      return {{{1.2249F, -0.2249F, 0}, {-0.0421F, 1.0421F, 0}, {-0.0196F, -0.0786F, 1.0982F}}};
    case Primaries::bt709:
      break;
  }
  return {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

}  // namespace

SrgbConverter::SrgbConverter(SignalColours from) : to_bt709_(matrix_to_bt709(from.primaries)) {
  for (int step = 0; step <= last_step; ++step) {
    const double share = static_cast<double>(step) / last_step;
    light_.push_back(static_cast<float>(light_of_signal(from.transfer, share)));
    codes_.push_back(static_cast<std::uint8_t>(std::lround(255 * srgb_signal_of_light(share))));
  }
}

}  // namespace chorus
