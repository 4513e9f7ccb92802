#pragma once

#include <optional>

#include "chorus/core/curve.hpp"
#include "core/internal/exposure/metering.hpp"
#include "core/internal/exposure/route.hpp"
#include "core/internal/plugins/user_algorithm.hpp"

#pragma GCC visibility push(default)
namespace chorus {

enum class ControlMode { automatic, manual, locked };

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
  double speed_up = 0.5;
  double speed_down = 0.5;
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

bool read_mode(Section& section, std::string_view meaning, ControlMode& mode);

/// `settings.weights` come as the rig's geometry has them, and the metering pattern is laid over that.
void read_ae(Section& section, AeSettings& settings);

}  // namespace chorus
#pragma GCC visibility pop
