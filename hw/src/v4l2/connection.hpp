#pragma once

#include "hw/src/v4l2/controls.hpp"
#include "hw/src/v4l2/media_graph.hpp"
#include "hw/src/v4l2/video_queue.hpp"

namespace chorus {

/// All that it takes to open a V4L2 camera, now or after a replug.
struct V4l2Setup {
  std::shared_ptr<Kernel> kernel;
  CameraSpec camera;
  std::string device;
  std::string sensor_device;
  std::string lens_device;
  MediaGraph graph;
  int buffers = 4;
  DriverFormat format;
  RawLayout layout;
  bool controlled = false;       ///< Chorus sets its exposure.
  bool on_frame_starts = false;  ///< Registers are written when a frame starts.
};

/// A camera's open nodes. Calls throw `DeviceError`.
class Connection {
 public:
  explicit Connection(const V4l2Setup& setup);

  /// Sets up the media graph, and settles on `setup.format`. Returns it with the driver's stride and encoding.
  DriverFormat configure(const V4l2Setup& setup, bool apply);

  /// Returns whether a node tells when frames start.
  bool subscribe_to_frame_starts();
  /// The sequence number of the newest frame that has started since the last call.
  [[nodiscard]] std::optional<std::uint32_t> take_frame_starts() const;
  /// The descriptors on which something may arrive.
  [[nodiscard]] std::vector<int> descriptors() const;

  [[nodiscard]] VideoQueue& queue() { return queue_; }
  /// Only after `configure`, since their ranges follow the format.
  [[nodiscard]] SensorControls& controls() { return *controls_; }

 private:
  std::unique_ptr<Node> video_;
  std::unique_ptr<Node> sensor_;
  std::unique_ptr<Node> lens_;
  std::vector<std::unique_ptr<Node>> receivers_;
  const Node* starts_ = nullptr;
  VideoQueue queue_;
  std::unique_ptr<SensorControls> controls_;
};

}  // namespace chorus
