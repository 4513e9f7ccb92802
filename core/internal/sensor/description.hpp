#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "chorus/core/data_sheets.hpp"
#include "chorus/core/settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Stands in where a rig names no sensor.
[[nodiscard]] const SensorDescription& generic_sensor();

void read_delays(Section& section, ControlDelays& delays);
/// The line for a description. `added` is what the source adds to the sensor's own delays.
[[nodiscard]] std::string delays_line(const ControlDelays& delays, int added);
void read_sensor(Section& file, SensorDescription& sensor);

[[nodiscard]] std::vector<std::string> shipped_sensor_names();
/// Both throw `InputError`.
[[nodiscard]] SensorDescription shipped_sensor(std::string_view name);
[[nodiscard]] SensorDescription load_sensor(const std::filesystem::path& path);

/// Reads a camera's `sensor` key. Null if there is none.
[[nodiscard]] std::shared_ptr<const SensorDescription> read_sensor_choice(Section& camera);

}  // namespace chorus
#pragma GCC visibility pop
