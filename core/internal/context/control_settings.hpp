#pragma once

#include "chorus/core/devices.hpp"
#include "core/internal/context/night_settings.hpp"
#include "core/internal/exposure/ae_settings.hpp"
#include "core/internal/focus/af_settings.hpp"
#include "core/internal/rendering/stage_settings.hpp"
#include "core/internal/tuning/tuning.hpp"
#include "core/internal/white_balance/awb_settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// All the settings of one camera's 3A.
struct ControlSettings {
  Tuning tuning;
  AeSettings ae;
  AwbSettings awb;
  AfSettings af;
  NightSettings night;
  StageSettings stages;
  ZoneWeights view_weights;               ///< From the surface and the mask alone, without a metering pattern.
  std::vector<float> local_tone_weights;  ///< Scales local tone mapping at each node of its mesh; empty for all 1.
};

/// What `read_control_tables` must know beside the tables.
struct ControlSurroundings {
  Size frame;
  bool may_load_plugins = true;
  std::string tuning_error;  ///< Why `tuning.file` could not be filled in.
  std::optional<SensorWindow> window;
};

/// Reads the tables of a camera that can change while it runs.
void read_control_tables(Section& section, ControlSettings& control, const ControlSurroundings& surroundings);

/// Copies the levels and the matrix that a source reports for its own pixels into `tuning`.
void take_levels(const RawLevels& levels, Tuning& tuning);

}  // namespace chorus
#pragma GCC visibility pop
