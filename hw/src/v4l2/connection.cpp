#include "hw/src/v4l2/connection.hpp"

#include <cmath>

#include <fmt/format.h>
#include <linux/videodev2.h>

namespace chorus {

Connection::Connection(const V4l2Setup& setup, GraphKeeper& graphs, Purpose purpose)
    : setup_(setup), nodes_(setup.kernel, setup.names) {
  graphs.set_up(setup, nodes_);
  set_format(setup, purpose);
  // The ranges of the controls follow the format.
  if (find_pixel_format(format_.fourcc)->layout.format.layout == PixelLayout::bayer) {
    if (const std::optional<Control> blanking = nodes_.control(V4L2_CID_HBLANK); blanking && blanking->writable()) {
      blanking->ensure(blanking->least);
    }
    sensor_controls_.emplace(nodes_, setup.camera, format_.size, setup.line_time);
  } else {
    picture_controls_.emplace(nodes_, format_.size, setup.camera.period);
  }
}

void Connection::set_format(const V4l2Setup& setup, Purpose purpose) {
  constexpr double rate_tolerance = 0.01;
  const DriverFormat& wanted = setup.format;
  const VideoQueue queue(nodes_.video());
  std::optional<Seconds> period;
  try {
    format_ = queue.set_format(wanted);
    period = queue.request_period(setup.camera.period);
  } catch (const DeviceError& error) {
    if (error.number != EBUSY || purpose == Purpose::stream) {
      throw;
    }
    format_ = queue.try_format(wanted);
  }
  if (format_.fourcc != wanted.fourcc || format_.size != wanted.size) {
    throw DeviceError(
        fmt::format("it offers {} at {}×{} in place of {} at {}×{}", fourcc_text(format_.fourcc), format_.size.width,
                    format_.size.height, fourcc_text(wanted.fourcc), wanted.size.width, wanted.size.height),
        EINVAL);
  }
  // Some receivers report the mode's highest rate here, whatever the blanking makes of it.
  if (period && std::abs(*period / setup.camera.period - 1) > rate_tolerance &&
      (find_pixel_format(format_.fourcc)->layout.format.is_yuv() || !frame_rates_of(nodes_, format_.size))) {
    throw DeviceError(
        fmt::format("it offers {:.4g} fps in place of {:.4g}", 1 / period->count(), 1 / setup.camera.period.count()),
        ERANGE);
  }
}

// They usually come from the CSI-2 receiver. One that carries several streams would tell of other cameras' frames.
bool Connection::subscribe_to_frame_starts() {
  receivers_ = nodes_.open_chain();
  for (const MediaGraph::PadFormat& pad : setup_.graph.formats) {
    receivers_.push_back(nodes_.open_subdevice(pad.entity));
  }
  std::vector<const Node*> nodes{&nodes_.video(), nodes_.sensor_node()};
  for (const Subdevice& receiver : receivers_) {
    if (receiver.routes().value_or(std::vector<StreamRoute>()).size() < 2) {
      nodes.push_back(&receiver.node());
    }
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
  std::vector<int> all{nodes_.video().descriptor()};
  if (starts_ != nullptr && starts_ != &nodes_.video()) {
    all.push_back(starts_->descriptor());
  }
  return all;
}

}  // namespace chorus
