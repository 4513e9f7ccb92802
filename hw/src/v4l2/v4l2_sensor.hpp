#pragma once

#include "hw/src/devices/backoff.hpp"
#include "hw/src/v4l2/connection.hpp"

namespace chorus {

/// Streams a V4L2 camera. After any failure it closes the device, and opens it again until that works.
class V4l2Sensor final : public Sensor {
 public:
  V4l2Sensor(std::shared_ptr<const V4l2Setup> setup, std::shared_ptr<GraphKeeper> graphs)
      : setup_(std::move(setup)), graphs_(std::move(graphs)) {}

  /// The first start throws `DeviceError`, since a failure then usually means a mistake in the rig. Later ones retry.
  void start(SensorHost& host, const StreamStart& start) override;
  void stop() override;
  Registers write(const Registers& registers) override;
  void actuate(const Actuators& actuators) override;

 private:
  static constexpr Duration check_interval = std::chrono::milliseconds(250);

  void connect(const std::function<Registers()>& opening);
  void handle_events();
  void deliver(CaptureStream::Buffer buffer);
  /// Null if there is no buffer for it. Throws `InputError` if it is damaged.
  [[nodiscard]] std::shared_ptr<const Image> image_of(CaptureStream::Buffer buffer) const;
  Registers write_now(const Registers& registers);
  void write_pending();
  void apply_manual_controls();
  void fail(const DeviceError& error);
  void schedule_health_check();

  std::shared_ptr<const V4l2Setup> setup_;
  std::shared_ptr<GraphKeeper> graphs_;
  SensorHost* host_ = nullptr;
  int buffers_ = 0;
  std::unique_ptr<Connection> connection_;
  std::vector<std::shared_ptr<void>> watches_;
  bool has_streamed_ = false;
  std::string last_notice_;  ///< So that a lasting failure is reported once.
  /// Opening a device costs little, so the waits grow slowly.
  Backoff retry_waits_{{.shortest = check_interval, .longest = Seconds{2}, .share = 0.1}};
  Time last_activity_;
  std::uint32_t delivered_sequence_ = 0;
  std::optional<std::uint32_t> started_sequence_;
  std::optional<Registers> pending_;  ///< To be written when the next frame starts.
  std::optional<ManualControls> manual_;
  bool manual_refused_ = false;  ///< It is tried again after each frame.
};

}  // namespace chorus
