#include "hw/src/v4l2/connection.hpp"

#include <fmt/format.h>
#include <linux/videodev2.h>

#include "hw/src/v4l2/discovery.hpp"

namespace chorus {

Connection::Connection(const V4l2Setup& setup)
    : video_(open_node(setup.kernel, NodeKind::capture, setup.device)), queue_(*video_) {
  const auto subdevice = [&](const std::string& name) {
    return name.empty() ? nullptr : open_node(setup.kernel, NodeKind::subdevice, name);
  };
  sensor_ = subdevice(setup.sensor_device);
  lens_ = subdevice(setup.lens_device);
  for (const MediaGraph::PadFormat& format : setup.graph.formats) {
    receivers_.push_back(subdevice(format.pad.entity));
  }
}

DriverFormat Connection::configure(const V4l2Setup& setup, bool apply) {
  const DriverFormat& wanted = setup.format;
  set_up(setup.kernel, setup.graph, *find_pixel_format(wanted.fourcc), wanted.size);
  const DriverFormat given = queue_.negotiate(wanted, apply);
  if (given.fourcc != wanted.fourcc || given.size != wanted.size) {
    throw DeviceError(
        fmt::format("it offers {} at {}×{} in place of {} at {}×{}", fourcc_text(given.fourcc), given.size.width,
                    given.size.height, fourcc_text(wanted.fourcc), wanted.size.width, wanted.size.height),
        EINVAL);
  }
  controls_ = std::make_unique<SensorControls>(*video_, sensor_.get(), lens_.get(), wanted.size);
  return given;
}

// Frame-start events usually come from the CSI-2 receiver.
bool Connection::subscribe_to_frame_starts() {
  std::vector<const Node*> nodes{video_.get(), sensor_.get()};
  for (const auto& receiver : receivers_) {
    nodes.push_back(receiver.get());
  }
  for (const Node* node : nodes) {
    v4l2_event_subscription subscription{V4L2_EVENT_FRAME_SYNC};
    if (starts_ == nullptr && node != nullptr && node->try_ioctl(VIDIOC_SUBSCRIBE_EVENT, subscription) == 0) {
      starts_ = node;
    }
  }
  return starts_ != nullptr;
}

std::optional<std::uint32_t> Connection::take_frame_starts() const {
  std::optional<std::uint32_t> newest;
  for (v4l2_event event{}; starts_ != nullptr && starts_->try_ioctl(VIDIOC_DQEVENT, event) == 0;) {
    newest = std::uint32_t{event.u.frame_sync.frame_sequence};
  }
  return newest;
}

std::vector<int> Connection::descriptors() const {
  std::vector<int> all{video_->descriptor()};
  if (starts_ != nullptr && starts_ != video_.get()) {
    all.push_back(starts_->descriptor());
  }
  return all;
}

}  // namespace chorus
