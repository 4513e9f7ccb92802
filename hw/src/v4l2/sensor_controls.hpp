#pragma once

#include <utility>

#include "chorus/core/devices.hpp"
#include "hw/src/v4l2/gain_control.hpp"
#include "hw/src/v4l2/sensor_geometry.hpp"

namespace chorus {

/// The fewest and the most frames a second of a sensor in its present mode. Nothing if its drivers do not tell.
[[nodiscard]] std::optional<Range> frame_rates_of(const CameraNodes& nodes, Size frame);

/// A raw camera's exposure, gain, frame length and motors, wherever its drivers have them.
class SensorControls {
 public:
  /// The nodes and the camera outlive this. `line_time` overrules what the drivers say.
  SensorControls(const CameraNodes& nodes, const CameraSpec& camera, Size frame, std::optional<Seconds> line_time = {});

  /// Nothing without an exposure control. Throws `DeviceError` if the frame rate is beyond the sensor.
  [[nodiscard]] std::optional<SensorMode> mode(std::vector<std::string>& warnings) const;
  [[nodiscard]] std::optional<Range> frame_rates() const;

  /// Switches off the device's own exposure control until this ends, and undoes what another program may have set.
  void take_over();
  /// Returns what the registers then hold.
  Registers write(const Registers& wanted);
  /// For the user, once for each limit that the driver puts on an exposure which the mode allows.
  [[nodiscard]] std::string take_notice() { return std::exchange(notice_, {}); }
  void actuate(const Actuators& actuators) const;

 private:
  [[nodiscard]] std::int64_t length_value(int frame_lines) const;
  [[nodiscard]] int frame_lines_of(std::int64_t value) const;
  void fit_frame_length(SensorMode& mode) const;
  void note_exposure_limit(const Registers& wanted, const Registers& held);

  const CameraNodes& nodes_;
  const CameraSpec& camera_;
  bool jetson_;  ///< Its drivers count exposure in microseconds, and set a frame rate in place of blanking.
  LineTiming timing_;
  std::optional<Control> exposure_;
  GainControl gain_;
  std::optional<Control> length_;
  std::optional<Control> focus_;
  std::optional<Control> zoom_;
  std::optional<Control> iris_;
  BorrowedControls borrowed_;
  std::optional<Registers> held_;
  std::int64_t reported_limit_ = 0;
  std::string notice_;
};

}  // namespace chorus
