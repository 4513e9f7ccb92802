#pragma once

#include "chorus/core/devices.hpp"
#include "core/src/control/ae_settings.hpp"
#include "core/src/control/auto_focus.hpp"
#include "core/src/control/auto_white.hpp"
#include "core/src/control/day_night.hpp"
#include "core/src/control/stages.hpp"
#include "core/src/control/tuning.hpp"

namespace chorus {

/// All that steers one camera's 3A.
struct ControlSettings {
  Tuning tuning;
  AeSettings ae;
  AwbSettings awb;
  AfSettings af;
  NightSettings night;
  StageSettings stages;
};

/// What reading them needs to know.
struct ControlSurroundings {
  Size frame;
  bool may_load_plugins = true;
  std::string tuning_error;  ///< Why `tuning.file` could not be filled in.
};

/// Reads the tables of a camera that can change while it runs.
void read_control_tables(Section& section, ControlSettings& control, const ControlSurroundings& around);

/// Takes over what a source says of its own pixels.
void take_levels(const RawLevels& levels, Tuning& tuning);

}  // namespace chorus
