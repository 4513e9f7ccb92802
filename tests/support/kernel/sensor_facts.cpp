#include "tests/support/kernel/sensor_facts.hpp"

#include <cmath>

namespace chorus::test {

SensorFacts imx219_facts(bool embedded_data) {
  constexpr std::int64_t rate = 182'400'000;
  SensorFacts facts{.modes = {{{3280, 2464}, {8, 8, 3280, 2464}, 3448, rate, 32, 3526},
                              {{1920, 1080}, {688, 700, 1920, 1080}, 3448, rate, 32, 1763},
                              {{1640, 1232}, {8, 8, 3280, 2464}, 3448, rate, 32, 1763},
                              {{640, 480}, {1008, 760, 1280, 960}, 3448, rate, 32, 1763}},
                    .bounds = {8, 8, 3280, 2464},
                    .gain_codes = {0, 232},
                    .gain = [](double code) { return 256 / (256 - code); }};
  for (SensorFacts::Mode& mode : facts.modes) {
    mode.embedded_bytes = embedded_data ? 16384 : 0;
  }
  return facts;
}

SensorFacts imx708_facts() {
  SensorFacts facts{.modes = {{{4608, 2592}, {16, 24, 4608, 2592}, 15648, 595'200'000, 58, 2650},
                              {{2304, 1296}, {16, 24, 4608, 2592}, 7824, 585'600'000, 40, 2494},
                              {{1536, 864}, {784, 456, 3072, 1728}, 5216, 566'400'000, 40, 3619}},
                    .bounds = {16, 24, 4608, 2592},
                    .margin_lines = 48,
                    .gain_codes = {112, 960},
                    .gain = [](double code) { return 1024 / (1024 - code); },
                    .delays = {2, 2, 3}};
  for (SensorFacts::Mode& mode : facts.modes) {
    mode.embedded_bytes = 28800;
  }
  return facts;
}

SensorFacts rockchip_imx415_facts() {
  return {.modes = {{{3864, 2192}, {}, 3864 + 4936, 356'800'000, 58, 2250, Seconds{1.0 / 30 / 2250}}},
          .bounds = {12, 16, 3840, 2160},
          .order = 2,
          .black = 50,
          .margin_lines = 8,
          .gain_codes = {0, 240},
          .gain = [](double code) { return std::pow(10, 0.3 * code / 20); },
          .delays = {2, 2, 2},
          .vendor = SensorFacts::Vendor::rockchip};
}

SensorFacts rockchip_imx219_facts() {
  return {.modes = {{{1920, 1080}, {}, 3448, 182'400'000, 32, 1763}},
          .bounds = {0, 0, 1920, 1080},
          .gain_codes = {256, 2816},
          .gain = [](double code) { return code / 256; },
          .vendor = SensorFacts::Vendor::rockchip};
}

SensorFacts jetson_imx219_facts() {
  return {.modes = {{{1920, 1080}, {}, 3448, 182'400'000, 0, 1763}},
          .gain_codes = {16, 170},
          .gain = [](double code) { return code / 16; },
          .vendor = SensorFacts::Vendor::nvidia};
}

}  // namespace chorus::test
