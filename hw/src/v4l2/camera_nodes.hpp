#pragma once

#include "hw/src/v4l2/control.hpp"
#include "hw/src/v4l2/subdevice.hpp"
#include "hw/src/v4l2/topology.hpp"

namespace chorus {

/// How a rig names one camera's nodes. Only `video` is needed.
struct NodeNames {
  std::string video;
  std::string media;
  std::string sensor;
  std::string lens;
};

/// One camera's open nodes. Calls throw `DeviceError`.
class CameraNodes {
 public:
  CameraNodes(const std::shared_ptr<Kernel>& kernel, const NodeNames& names);

  [[nodiscard]] const Node& video() const { return *video_; }
  /// Null if the video node has no media device.
  [[nodiscard]] const Topology* topology() const { return topology_ ? &*topology_ : nullptr; }
  /// Of the named sensor and lens; null if there is none.
  [[nodiscard]] const Node* sensor_node() const { return sensor_ ? &sensor_->node() : nullptr; }
  [[nodiscard]] const Node* lens_node() const { return lens_ ? &lens_->node() : nullptr; }
  /// Looks on the sensor, the video node and the lens.
  [[nodiscard]] std::optional<Control> control(std::uint32_t id) const {
    return Control::find({sensor_node(), video_.get(), lens_node()}, id);
  }

  /// Boards with several ports repeat their entities' names, so those of the camera's own media device come first.
  [[nodiscard]] Subdevice open_subdevice(const std::string& name) const;
  /// The sub-devices that feed the video node as the links now stand, the nearest first.
  [[nodiscard]] std::vector<Subdevice> open_chain() const;
  /// The named sensor, or else the one that feeds the video node.
  [[nodiscard]] std::optional<Subdevice> open_sensor() const;

 private:
  std::string sensor_name_;
  std::unique_ptr<Node> video_;
  std::optional<Topology> topology_;
  std::optional<Subdevice> sensor_;
  std::optional<Subdevice> lens_;
};

}  // namespace chorus
