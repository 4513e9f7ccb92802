#pragma once

#include "hw/src/v4l2/capture_stream.hpp"
#include "hw/src/v4l2/graph_keeper.hpp"
#include "hw/src/v4l2/picture_controls.hpp"
#include "hw/src/v4l2/sensor_controls.hpp"

namespace chorus {

/// A camera that is open and set up. Calls throw `DeviceError`.
class Connection {
 public:
  /// A camera that is only looked at may be streaming for another program.
  enum class Purpose { look, stream };

  /// Sets up the media graph, the format and the rate. `setup` outlives this.
  Connection(const V4l2Setup& setup, GraphKeeper& graphs, Purpose purpose);

  [[nodiscard]] const CameraNodes& nodes() const { return nodes_; }
  /// With the driver's strides and encoding.
  [[nodiscard]] const DriverFormat& format() const { return format_; }
  /// A raw camera has the first, and a processed one the second. The other is null.
  [[nodiscard]] SensorControls* sensor_controls() { return sensor_controls_ ? &*sensor_controls_ : nullptr; }
  [[nodiscard]] PictureControls* picture_controls() { return picture_controls_ ? &*picture_controls_ : nullptr; }

  /// Returns whether a node tells when frames start.
  bool subscribe_to_frame_starts();
  /// The sequence number of the newest frame that has started since the last call.
  [[nodiscard]] std::optional<std::uint32_t> take_frame_starts() const;
  /// The descriptors on which something may arrive.
  [[nodiscard]] std::vector<int> descriptors() const;

  void start(int buffers) { stream_.emplace(nodes_.video(), format_, buffers); }
  /// Nothing if no frame is ready.
  [[nodiscard]] std::optional<CaptureStream::Buffer> take() { return stream_ ? stream_->take() : std::nullopt; }

 private:
  void set_format(const V4l2Setup& setup, Purpose purpose);

  const V4l2Setup& setup_;
  CameraNodes nodes_;
  DriverFormat format_;
  std::vector<Subdevice> receivers_;
  const Node* starts_ = nullptr;
  std::optional<SensorControls> sensor_controls_;
  std::optional<PictureControls> picture_controls_;
  std::optional<CaptureStream> stream_;
};

}  // namespace chorus
