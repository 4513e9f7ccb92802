#include "core/internal/white_balance/auto_white_balance.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "core/src/white_balance/estimator.hpp"

namespace chorus {
namespace {

// With fewer usable zones, one coloured object would decide the estimate.
constexpr std::size_t fewest_colours = 8;
// Changes of light smaller than these cannot be seen, so they move nothing. Tint is in EV.
constexpr double mired_tolerance = 3;
constexpr double tint_tolerance = 0.02;

std::string describe_light(const WhitePoint& light) {
  return fmt::format("{:.0f} K (tint {:+.2f} red, {:+.2f} blue)", light.temperature.value, light.tint.red,
                     light.tint.blue);
}

}  // namespace

WhitePoint AutoWhiteBalance::update(const AwbSettings& settings, std::span<const ZoneColour> colours,
                                    const ColourModel& model, std::optional<double> lux, Seconds elapsed) {
  converged_ = true;
  colour_count_ = colours.size();
  if (settings.mode == ControlMode::manual) {
    basis_ = Basis::manual;
    rest_at(manual_white(settings, model));
  } else if (settings.mode == ControlMode::locked && mired_.value()) {
    basis_ = Basis::locked;
  } else if (colour_count_ < fewest_colours) {
    basis_ = Basis::too_few_colours;
  } else {
    basis_ = Basis::estimate;
    if (std::exchange(outdated_, false)) {
      estimate_ = estimate_white(colours, model, lux);
    }
    allowed_ = {std::clamp(estimate_.temperature.value, settings.kelvin_range.low, settings.kelvin_range.high)};
    follow({allowed_, estimate_.tint}, FilterSpeed{Seconds{settings.time_constant_s}, settings.speed}.share(elapsed));
  }
  return white_;
}

void AutoWhiteBalance::rest_at(const WhitePoint& white) {
  white_ = white;
  mired_.rest_at(white.temperature.mired());
  red_.rest_at(white.tint.red);
  blue_.rest_at(white.tint.blue);
}

void AutoWhiteBalance::follow(const WhitePoint& target, double share) {
  white_.temperature = Kelvin::from_mired(mired_.step(target.temperature.mired(), share, mired_tolerance));
  white_.tint.red = static_cast<float>(red_.step(target.tint.red, share, tint_tolerance));
  white_.tint.blue = static_cast<float>(blue_.step(target.tint.blue, share, tint_tolerance));
  converged_ = mired_.within(mired_tolerance) && red_.within(tint_tolerance) && blue_.within(tint_tolerance);
}

std::string AutoWhiteBalance::explain() const {
  const std::string white = describe_light(white_);
  switch (basis_) {
    case Basis::manual:
      return fmt::format("holds {}: set by hand", white);
    case Basis::locked:
      return fmt::format("holds {}: locked", white);
    case Basis::too_few_colours:
      return fmt::format("holds {}: {} zones show a usable colour, and {} are needed", white, colour_count_,
                         fewest_colours);
    case Basis::estimate:
      break;
  }
  std::string text = fmt::format("{} zones suggest {}", colour_count_, describe_light(estimate_));
  if (allowed_.value != estimate_.temperature.value) {
    text += fmt::format(", which kelvin_range limits to {:.0f} K", allowed_.value);
  }
  const bool moving = mired_.moving() || red_.moving() || blue_.moving();
  return moving ? fmt::format("{}; moves to {}", text, white)
                : fmt::format("{}; holds {}: within tolerance", text, white);
}

}  // namespace chorus
