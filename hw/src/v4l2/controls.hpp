#pragma once

#include <optional>

#include "chorus/core/devices.hpp"
#include "hw/src/v4l2/node.hpp"

namespace chorus {

/// A V4L2 control that a node has, with its range.
struct Control {
  const Node* node = nullptr;
  std::uint32_t id = 0;
  std::int64_t least = 0;
  std::int64_t most = 0;
  bool wide = false;  ///< It has 64 bits.

  /// Looks on each node in turn; null ones are skipped.
  [[nodiscard]] static std::optional<Control> find(std::initializer_list<const Node*> nodes, std::uint32_t id);

  [[nodiscard]] std::optional<std::int64_t> get() const;
  /// Returns what the driver has made of the value, or nothing if it refused.
  std::optional<int> set(int value) const;
};

/// Exposure, gain, blanking and motors, wherever a camera's drivers have them.
class SensorControls {
 public:
  /// `sensor` and `lens` may be null. The nodes outlive this.
  SensorControls(const Node& video, const Node* sensor, const Node* lens, Size frame);

  /// Nothing without an exposure control. Throws `DeviceError` if the frame rate is beyond the sensor.
  [[nodiscard]] std::optional<SensorMode> mode(const CameraSpec& camera, std::vector<std::string>& warnings) const;

  /// Switches off the device's own exposure and gain control.
  void disable_auto_controls() const;
  /// Returns what the registers then hold.
  Registers write(const Registers& wanted);
  void actuate(const Actuators& actuators, const Motors& motors) const;

 private:
  [[nodiscard]] std::optional<Seconds> line_time() const;
  /// Throws `DeviceError` if blanking cannot give that period.
  void fit_frame_length(SensorMode& mode, Seconds period) const;
  void fit_gains(SensorMode& mode, bool described, std::vector<std::string>& warnings) const;

  const Node& video_;
  const Node* sensor_;
  Size frame_;
  std::optional<Control> exposure_;
  std::optional<Control> gain_;
  std::optional<Control> blanking_;
  std::optional<Control> focus_;
  std::optional<Control> zoom_;
  std::optional<Control> iris_;
  std::optional<Registers> held_;
};

}  // namespace chorus
