#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "chorus/core/sensor.hpp"
#include "chorus/core/settings.hpp"

namespace chorus {

/// A sensor's data sheet. Control code may read all of it; a real unit differs from it.
struct SensorDescription {
  std::string name = "generic";
  ControlDelays delays;
  std::vector<double> gain_table;
  int first_gain_code = 0;
  double black_level = 0.0625;
  int margin_lines = 4;
  int bad_first_frames = 0;
  int bits = 12;
  Size size{1920, 1080};
  double line_time_us = 15;
  double sensitivity = 0.25;
  Rgb daylight_white{0.5F, 1, 0.62F};
  Matrix3 colour_matrix{{{1.6, -0.45, -0.15}, {-0.3, 1.55, -0.25}, {0, -0.55, 1.55}}};
  double full_well = 10000;
  double read_noise = 3;
  double conversion_gain = 1;
  bool global_shutter = false;

  /// The mode whose frames last exactly `period`, as if the pixel clock had been chosen for it.
  [[nodiscard]] SensorMode mode(Seconds period) const;
  /// From a scene's linear sRGB to the sensor's channels, with green at 1 for white.
  [[nodiscard]] Matrix3 response() const;
};

/// Stands in where a rig names no sensor.
[[nodiscard]] const SensorDescription& generic_sensor();

void read_delays(Section& section, ControlDelays& delays);
void read_sensor(Section& file, SensorDescription& sensor);

[[nodiscard]] std::vector<std::string> shipped_sensor_names();
/// Both throw `InputError`.
[[nodiscard]] SensorDescription shipped_sensor(std::string_view name);
[[nodiscard]] SensorDescription load_sensor(const std::filesystem::path& path);

/// Reads a camera's `sensor` key. Null if there is none.
[[nodiscard]] std::shared_ptr<const SensorDescription> read_sensor_choice(Section& camera);

}  // namespace chorus
