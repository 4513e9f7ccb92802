#pragma once

#include <optional>
#include <vector>

#include "chorus/core/curve.hpp"
#include "core/internal/context/control_mode.hpp"
#include "core/internal/plugins/user_algorithm.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// How much each part of a frame counts in metering. Empty if all count alike.
struct ZoneWeights {
  Size grid;
  std::vector<float> values;  ///< Row by row; some are above zero.

  /// The same weights on another grid.
  [[nodiscard]] std::vector<float> spread_over(Size zones) const;
};

struct RouteNode {
  Seconds time{};
  double analog_gain = 1;
  double digital_gain = 1;
  double iris = 1;

  [[nodiscard]] TotalExposure total() const { return time * analog_gain * digital_gain * iris; }
};

/// The way from the least exposure to the most. No value falls from one node to the next.
using Route = std::vector<RouteNode>;

/// The `ae` table of a camera. docs/reference.md explains each key.
struct AeSettings {
  enum class AntiFlicker { off, automatic, strict };
  enum class Conversion { automatic, low, high };

  ControlMode mode = ControlMode::automatic;
  std::optional<double> exposure_us;
  std::optional<double> analog_gain;
  std::optional<double> digital_gain;
  std::optional<double> iris;

  double target = 0.16;
  PointCurve target_by_lux;
  double bias_ev = 0;
  double tolerance_ev = 0.1;
  double time_constant_up_s = 0.0481;  ///< Halves a small error with each frame at 30 fps.
  double time_constant_down_s = 0.0481;
  double delay_up_s = 0;
  double delay_down_s = 0;
  std::optional<double> speed_up;  ///< These four go by frames, and stand in for the four above.
  std::optional<double> speed_down;
  int delay_up = 0;
  int delay_down = 0;
  double headroom_ev = 1;
  double backlight = 0;
  double highlight_suppression = 0;
  ZoneWeights weights;

  Range exposure_range_us{1, 1e7};
  Range analog_gain_range{0.1, 64};
  double max_digital_gain = 16;
  Route route;
  std::optional<double> min_fps;
  AntiFlicker anti_flicker = AntiFlicker::off;
  int mains_hz = 0;
  Conversion conversion = Conversion::automatic;
  Range hdr_ratio{2, 32};
  double dc_iris_us = 2000;
  AlgorithmChoice algorithm;
};

/// On entry `settings.weights` follow from the rig's geometry. They are multiplied by the metering pattern.
void read_ae(Section& section, AeSettings& settings);

}  // namespace chorus
#pragma GCC visibility pop
