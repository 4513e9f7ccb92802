#include "hw/src/v4l2/v4l2_sensor.hpp"

#include <utility>

#include <fmt/format.h>

#include "hw/src/formats/mjpeg.hpp"

namespace chorus {

void V4l2Sensor::start(SensorHost& host, const StreamStart& start) {
  // Beside the frames that the camera keeps, one is being filled and one waits to be.
  constexpr int buffers_in_driver = 2;
  constexpr int most_buffers = 32;
  const int lent = find_pixel_format(setup_->format.fourcc)->compressed ? 0 : start.frames_held;
  buffers_ = std::clamp(lent + buffers_in_driver, setup_->buffers, most_buffers);
  host_ = &host;
  retry_waits_.reset();
  try {
    connect([&] { return start.registers; });
  } catch (const DeviceError& error) {
    if (!has_streamed_) {
      throw DeviceError(fmt::format("camera \"{}\": {}", setup_->camera.name, error.what()), error.number);
    }
    fail(error);
  }
  has_streamed_ = true;
  schedule_health_check();
}

void V4l2Sensor::stop() {
  watches_.clear();
  connection_.reset();
  pending_.reset();
  started_sequence_.reset();
  manual_refused_ = false;
}

void V4l2Sensor::connect(const std::function<Registers()>& opening) {
  const V4l2Setup& setup = *setup_;
  auto connection = std::make_unique<Connection>(setup, *graphs_, Connection::Purpose::stream);
  if (setup.on_frame_starts) {
    connection->subscribe_to_frame_starts();
  }
  // `opening` reports a restart to the user, so it is called only once the device is known to be back.
  const Registers registers = opening();
  if (setup.controlled) {
    connection->sensor_controls()->take_over();
    host_->on_written(connection->sensor_controls()->write(registers));
  }
  connection->start(buffers_);
  connection_ = std::move(connection);
  last_activity_ = host_->now();
  for (const int descriptor : connection_->descriptors()) {
    watches_.push_back(host_->watch(descriptor, [this] { handle_events(); }));
  }
}

void V4l2Sensor::handle_events() try {
  while (connection_) {
    if (const auto started = connection_->take_frame_starts()) {
      started_sequence_ = started;
      write_pending();
    }
    auto buffer = connection_->take();
    if (!buffer) {
      return;
    }
    deliver(std::move(*buffer));
  }
} catch (const DeviceError& error) {
  fail(error);
}

// No pixel of a raw frame is touched here, so the write that follows it comes as early as it can.
void V4l2Sensor::deliver(CaptureStream::Buffer buffer) {
  write_pending();
  if (manual_refused_) {
    apply_manual_controls();
  }
  last_activity_ = host_->now();
  last_notice_.clear();
  retry_waits_.reset();
  delivered_sequence_ = buffer.sequence;
  Frame frame{nullptr, buffer.sequence, buffer.timestamp.value_or(last_activity_), buffer.flagged};
  try {
    frame.image = image_of(std::move(buffer));
  } catch (const InputError&) {
    frame.corrupt = true;
  }
  host_->on_frame(std::move(frame));
}

std::shared_ptr<const Image> V4l2Sensor::image_of(CaptureStream::Buffer buffer) const {
  const bool compressed = find_pixel_format(setup_->format.fourcc)->compressed;
  if (compressed || buffer.flagged || buffer.last) {
    const std::shared_ptr<void> giver(nullptr, [&](void* /*nothing*/) { buffer.release(); });
    const std::shared_ptr<Image> image = compressed && !buffer.flagged ? host_->buffer() : nullptr;
    if (image) {
      decode_mjpeg(buffer.planes.front().bytes, *image);
    }
    return image;
  }
  const ImageFormat& format = setup_->layout.format;
  for (ImagePlane& plane : buffer.planes) {
    plane.storage = setup_->layout.storage();
    plane.stride = plane.stride > 0 ? plane.stride : setup_->layout.used_row_bytes();
  }
  return std::make_shared<const Image>(
      buffer.planes.size() == 1 ? Image::wrap_contiguous(format, buffer.planes.front(), std::move(buffer.release))
                                : Image::wrap(format, std::move(buffer.planes), std::move(buffer.release)));
}

// A write at the end of a frame races with the start of the next, which latches the registers. So if the driver reports
// frame starts, the write waits for the next one. It is then always one frame later, which the mode's delays include.
Registers V4l2Sensor::write(const Registers& registers) {
  write_pending();
  if (setup_->on_frame_starts &&
      (!started_sequence_ || static_cast<std::int32_t>(*started_sequence_ - delivered_sequence_) <= 0)) {
    pending_ = registers;
    return registers;
  }
  return write_now(registers);
}

Registers V4l2Sensor::write_now(const Registers& registers) {
  SensorControls* controls = connection_ ? connection_->sensor_controls() : nullptr;
  if (controls == nullptr) {
    return registers;
  }
  const Registers held = controls->write(registers);
  if (std::string notice = controls->take_notice(); !notice.empty()) {
    host_->notify(std::move(notice));
  }
  return held;
}

void V4l2Sensor::write_pending() {
  if (const auto registers = std::exchange(pending_, std::nullopt)) {
    host_->on_written(write_now(*registers));
  }
}

void V4l2Sensor::actuate(const Actuators& actuators) {
  manual_ = actuators.manual;
  if (connection_ && connection_->sensor_controls() != nullptr) {
    connection_->sensor_controls()->actuate(actuators);
  } else if (connection_) {
    apply_manual_controls();
  }
}

void V4l2Sensor::apply_manual_controls() {
  const bool refused = !connection_->picture_controls()->apply(manual_);
  if (!std::exchange(manual_refused_, refused) && refused) {
    host_->notify("lost a control write; it is sent again");
  }
}

void V4l2Sensor::fail(const DeviceError& error) {
  stop();
  const bool gone = error.number == ENODEV || error.number == ENOENT || error.number == ENXIO;
  const std::string notice = gone ? "was unplugged" : fmt::format("has failed, and is opened again: {}", error.what());
  if (std::exchange(last_notice_, notice) != notice) {
    host_->notify(notice);
  }
}

void V4l2Sensor::schedule_health_check() {
  host_->schedule(host_->now() + (connection_ ? check_interval : retry_waits_.next_wait()), [this] {
    // Long enough for a camera that lengthens its frames at night.
    const Seconds longest_silence = std::max(Seconds{3}, 40 * setup_->camera.period);
    // Not every failure wakes the descriptor.
    handle_events();
    try {
      if (!connection_) {
        connect([this] { return host_->on_restart(); });
      } else if (host_->now() - last_activity_ > longest_silence) {
        throw DeviceError("it sends no frames", ETIMEDOUT);
      }
    } catch (const DeviceError& error) {
      fail(error);
    }
    schedule_health_check();
  });
}

}  // namespace chorus
