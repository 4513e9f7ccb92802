#include "hw/src/sim/onboard_control.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "hw/src/isp/stripe.hpp"

namespace chorus {
namespace {

// A vehicle's camera follows the light within half a second, and its colour within two.
constexpr Seconds onboard_exposure_lag{0.15};
constexpr Seconds onboard_white_balance_lag{0.6};
// Lamps differ widely from warm to cold, and little from green to magenta.
constexpr double most_warmth_ev = 2.5;
constexpr double most_magenta_ev = 0.15;

/// The mean raw colour of a frame as shares of full scale, the middle counting most.
struct OnboardMetering {
  Rgb all;
  Rgb unclipped;  ///< A clipped pixel has lost its colour, so it adds nothing here.
};

/// The colour of the two by two pixels from an even place on.
Rgb quad_colour(const Image& raw, int left, int top, double black_level) {
  const ImageFormat& format = raw.format();
  const double full_scale = (1 << format.bits) - 1;
  std::array<double, 3> sums{};
  for (const int y : {top, top + 1}) {
    for (const int x : {left, left + 1}) {
      const int code = format.bits > 8 ? reinterpret_cast<const std::uint16_t*>(raw.row(y))[x] : raw.row(y)[x];
      sums[bayer_channel(format.bayer, x, y)] += (code / full_scale - black_level) / (1 - black_level);
    }
  }
  return format.bayer == BayerOrder::mono ? Rgb::all(static_cast<float>(sums[1] / 4))
                                          : Rgb::of(sums[0], sums[1] / 2, sums[2]);
}

OnboardMetering meter_onboard(const Image& raw, double black_level) {
  constexpr Size grid{64, 48};
  constexpr float clipping_level = 0.95F;
  OnboardMetering sums;
  float total_weight = 0;
  for (int row = 0; row < grid.height; ++row) {
    for (int column = 0; column < grid.width; ++column) {
      const auto u = static_cast<float>(cell_position(column, grid.width));
      const auto v = static_cast<float>(cell_position(row, grid.height));
      const auto even_pixel = [](float share, int side) {
        return static_cast<int>(share * static_cast<float>(side)) & ~1;
      };
      const Rgb colour =
          quad_colour(raw, even_pixel(u, raw.size().width), even_pixel(v, raw.size().height), black_level);
      const float weight = u * (1 - u) * v * (1 - v);
      sums.all += colour * weight;
      sums.unclipped += brightest(colour) < clipping_level ? colour * weight : Rgb{};
      total_weight += weight;
    }
  }
  return {sums.all / total_weight, sums.unclipped / total_weight};
}

double share_of_way(Seconds elapsed, Seconds lag) { return 1 - std::exp(-(elapsed / lag)); }

}  // namespace

OnboardControl::OnboardControl(const SimulatedUnit& unit)
    : unit_(unit), exposure_ev_(std::log2(Exposure{}.total().count())) {}

void OnboardControl::update(const Image& raw, const Registers& taken_with, Seconds elapsed) {
  // Less than this is the noise of a black frame.
  constexpr float least_signal = 1e-3F;
  const OnboardMetering metering = meter_onboard(raw, unit_.sensor.black_level);

  const TotalExposure needed =
      unit_.mode.exposure(taken_with).total() * mid_grey / std::max(metering.all.g, least_signal);
  const TotalExposure least = unit_.mode.line_time * unit_.mode.gain_table.front();
  const TotalExposure most = unit_.mode.line_time * unit_.mode.frame_lines * unit_.mode.gain_table.back();
  exposure_ev_ = std::lerp(exposure_ev_, std::log2(std::clamp(needed, least, most).count()),
                           share_of_way(elapsed, onboard_exposure_lag));

  if (darkest(metering.unclipped) > least_signal) {
    const Rgb light = metering.unclipped / unit_.sensor.daylight_white;
    const double warmth = std::log2(light.r / light.b);
    const double magenta = std::log2(std::sqrt(light.r * light.b) / light.g);
    const double share = share_of_way(elapsed, onboard_white_balance_lag);
    warmth_ev_ = std::lerp(warmth_ev_, std::clamp(warmth, -most_warmth_ev, most_warmth_ev), share);
    magenta_ev_ = std::lerp(magenta_ev_, std::clamp(magenta, -most_magenta_ev, most_magenta_ev), share);
  }
}

Registers OnboardControl::registers() const { return unit_.mode.registers({Seconds{std::exp2(exposure_ev_)}}); }

Rgb OnboardControl::white_balance_gains() const {
  if (unit_.format.bayer == BayerOrder::mono) {
    return Rgb::all(1);
  }
  const Rgb light = Rgb::of(std::exp2(magenta_ev_ + warmth_ev_ / 2), 1, std::exp2(magenta_ev_ - warmth_ev_ / 2));
  return Rgb::all(1) / (light * unit_.sensor.daylight_white);
}

}  // namespace chorus
