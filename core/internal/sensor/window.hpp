#pragma once

#include "chorus/core/isp.hpp"
#include "chorus/core/optics.hpp"
#include "chorus/core/sensor.hpp"
#include "core/internal/settings/value.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Reads `array`, `crop`, `hflip` and `vflip`. What the table leaves out stays as it is in `window`.
void read_window(Section& section, SensorWindow& window);
/// The table that `read_window` reads.
[[nodiscard]] SettingValue window_table(const SensorWindow& window);

/// A mesh over the whole array, as the window's frames need it.
[[nodiscard]] GainMesh mesh_in_window(const GainMesh& whole, const SensorWindow& window);

/// A lens that was calibrated in one window of an array, for frames of another.
[[nodiscard]] Lens lens_in_window(Lens lens, const SensorWindow& calibrated, const SensorWindow& window, Size frame);

}  // namespace chorus
#pragma GCC visibility pop
