#pragma once

#include "chorus/core/sensor.hpp"
#include "hw/src/v4l2/camera_nodes.hpp"

// What a sensor's drivers say of the mode that it is in.
namespace chorus {

struct Flips {
  bool horizontal = false;
  bool vertical = false;

  friend bool operator==(Flips, Flips) = default;
};

[[nodiscard]] Flips present_flips(const CameraNodes& nodes);
/// Throws `DeviceError` if the sensor cannot flip so.
void set_flips(const CameraNodes& nodes, Flips flips);
/// The board's description says so. Both flips then give upright pictures.
[[nodiscard]] bool is_mounted_upside_down(const CameraNodes& nodes);

struct LineTiming {
  std::optional<Seconds> line_time;
  int rows = 0;  ///< Those from which blanking counts. A receiver may capture fewer.
};

/// With the least horizontal blanking. `frame` stands in where there is no sub-device to tell the sensor's own size.
[[nodiscard]] LineTiming read_line_timing(const CameraNodes& nodes, Size frame);

/// Nothing unless the sensor tells its crop, and `frame` is all that it sends.
[[nodiscard]] std::optional<SensorWindow> read_sensor_window(const CameraNodes& nodes, Size frame);

}  // namespace chorus
