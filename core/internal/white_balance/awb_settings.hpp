#pragma once

#include <optional>

#include "core/internal/context/control_mode.hpp"
#include "core/internal/plugins/user_algorithm.hpp"
#include "core/internal/white_balance/colour_model.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The `awb` table of a camera. docs/reference.md explains each key.
struct AwbSettings {
  ControlMode mode = ControlMode::automatic;
  std::optional<Kelvin> temperature;
  std::optional<Chroma> grey;  ///< What the manual gains turn grey.
  Range kelvin_range{1000, 40000};
  Chroma offset;
  double warmth = 0;
  double time_constant_s = 0.1494;  ///< Corrects a fifth of the error with each frame at 30 fps.
  std::optional<double> speed;      ///< Goes by frames, and stands in for the time constant.
  AlgorithmChoice algorithm;
};

void read_awb(Section& section, AwbSettings& settings);

/// The light that manual settings name.
[[nodiscard]] WhitePoint manual_white(const AwbSettings& settings, const ColourModel& model);

/// The gains for a light, with the user's offset and warmth.
[[nodiscard]] Rgb balance_gains(const AwbSettings& settings, const ColourModel& model, const WhitePoint& light);

}  // namespace chorus
#pragma GCC visibility pop
