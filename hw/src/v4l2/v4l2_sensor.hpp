#pragma once

#include "hw/src/v4l2/connection.hpp"

namespace chorus {

/// Streams a V4L2 camera. After any failure it closes the device, and opens it again until that works.
class V4l2Sensor final : public Sensor {
 public:
  explicit V4l2Sensor(std::shared_ptr<const V4l2Setup> setup) : setup_(std::move(setup)) {}

  /// The first start throws `DeviceError`, since what fails then is more likely the rig than the camera.
  void start(SensorHost& host, const StreamStart& start) override;
  void stop() override;
  Registers write(const Registers& registers) override;
  void actuate(const Actuators& actuators) override;

 private:
  void connect(const std::function<Registers()>& opening);
  void serve();
  void deliver(const VideoQueue::Buffer& buffer);
  void flush();
  void fail(const DeviceError& error);
  void watch_over();

  std::shared_ptr<const V4l2Setup> setup_;
  SensorHost* host_ = nullptr;
  std::unique_ptr<Connection> connection_;
  std::vector<std::shared_ptr<void>> watches_;
  RawLayout layout_;
  bool has_streamed_ = false;
  std::string trouble_;  ///< What was last reported.
  Time last_sign_;
  std::uint32_t delivered_ = 0;
  std::optional<std::uint32_t> started_;
  std::optional<Registers> waiting_;  ///< For the next frame to start.
};

}  // namespace chorus
