#include "hw/src/v4l2/v4l2_sensor.hpp"

#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace chorus {

void V4l2Sensor::start(SensorHost& host, const StreamStart& start) {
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
}

void V4l2Sensor::connect(const std::function<Registers()>& opening) {
  const V4l2Setup& setup = *setup_;
  auto connection = std::make_unique<Connection>(setup);
  layout_ = setup.layout;
  layout_.stride = connection->configure(setup, true).stride;
  if (layout_.row_bytes() < layout_.used_row_bytes()) {
    throw DeviceError(
        fmt::format("its rows have {} bytes, and this packing needs {}", layout_.stride, layout_.used_row_bytes()),
        EINVAL);
  }
  const Seconds period = connection->queue().request_period(setup.camera.period).value_or(setup.camera.period);
  constexpr double rate_tolerance = 0.01;
  if (std::abs(period / setup.camera.period - 1) > rate_tolerance) {
    throw DeviceError(
        fmt::format("it offers {:.4g} fps in place of {:.4g}", 1 / period.count(), 1 / setup.camera.period.count()),
        EINVAL);
  }
  if (setup.on_frame_starts) {
    connection->subscribe_to_frame_starts();
  }
  // `opening` reports a restart to the user, so it is called only once the device is known to be back.
  const Registers registers = opening();
  if (setup.controlled) {
    connection->controls().disable_auto_controls();
    connection->controls().write(registers);
  }
  connection->queue().start(setup.buffers);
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
    const auto buffer = connection_->queue().take();
    if (!buffer) {
      return;
    }
    deliver(*buffer);
  }
} catch (const DeviceError& error) {
  fail(error);
}

void V4l2Sensor::deliver(const VideoQueue::Buffer& buffer) {
  last_activity_ = host_->now();
  last_notice_.clear();
  retry_waits_.reset();
  delivered_sequence_ = buffer.sequence;
  // The last row need not have its padding.
  const bool whole = buffer.bytes.size() >= layout_.bytes() - (layout_.row_bytes() - layout_.used_row_bytes());
  Frame frame{nullptr, buffer.sequence, buffer.timestamp.value_or(last_activity_), buffer.flagged || !whole};
  if (const std::shared_ptr<Image> image = frame.corrupt ? nullptr : host_->buffer()) {
    unpack(layout_, buffer.bytes.data(), *image);
    frame.image = image;
  }
  connection_->queue().give_back(buffer.index);
  host_->on_frame(std::move(frame));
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
  return connection_ ? connection_->controls().write(registers) : registers;
}

void V4l2Sensor::write_pending() {
  if (const auto registers = std::exchange(pending_, std::nullopt); registers && connection_) {
    connection_->controls().write(*registers);
  }
}

void V4l2Sensor::actuate(const Actuators& actuators) {
  if (connection_) {
    connection_->controls().actuate(actuators, *setup_->camera.motors);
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
