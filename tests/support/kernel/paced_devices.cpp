#include "tests/support/kernel/paced_devices.hpp"

#include "hw/src/devices/builtin_devices.hpp"
#include "hw/src/devices/redescribed_source.hpp"
#include "tests/support/kernel/fake_capture.hpp"

namespace chorus::test {
namespace {

/// Stands between a V4L2 camera and its actor, and makes the frames of the node that the camera waits on.
class PacedSensor final : public Sensor, SensorHost {
 public:
  PacedSensor(std::unique_ptr<Sensor> sensor, std::shared_ptr<FakeKernel> kernel)
      : kernel_(std::move(kernel)), sensor_(std::move(sensor)) {}

  void start(SensorHost& host, const StreamStart& start) override {
    host_ = &host;
    sensor_->start(*this, start);
    length_ = capture_->start_frame();
    length_ = length_ > Seconds{} ? length_ : start.set_period;
    readout_ = to_duration(length_ / 2);
    schedule(start.first_frame, [this] { end_frame(); });
  }
  void stop() override { sensor_->stop(); }
  Registers write(const Registers& registers) override { return sensor_->write(registers); }
  void actuate(const Actuators& actuators) override { sensor_->actuate(actuators); }

 private:
  [[nodiscard]] Time now() const override { return host_->now(); }
  void schedule(Time when, std::function<void()> task) override { host_->schedule(when, std::move(task)); }
  [[nodiscard]] std::shared_ptr<Image> buffer() override { return host_->buffer(); }
  void on_frame(Frame frame) override { host_->on_frame(std::move(frame)); }
  void on_written(const Registers& held) override { host_->on_written(held); }
  void notify(std::string text) override { host_->notify(std::move(text)); }
  [[nodiscard]] Registers on_restart() override { return host_->on_restart(); }
  [[nodiscard]] std::shared_ptr<void> watch(int descriptor, std::function<void()> task) override {
    capture_ = &dynamic_cast<FakeCapture&>(*kernel_->node(descriptor));
    auto held = std::make_shared<std::function<void()>>(std::move(task));
    watcher_ = held;
    return held;
  }

  void wake() {
    if (const auto task = watcher_.lock()) {
      (*task)();
    }
  }

  void start_frame() {
    const Seconds length = capture_->start_frame();
    length_ = length > Seconds{} ? length : length_;
    wake();
    schedule(now() + readout_, [this] { end_frame(); });
  }

  void end_frame() {
    capture_->end_frame(now());
    wake();
    schedule(now() + to_duration(length_) - readout_, [this] { start_frame(); });
  }

  std::shared_ptr<FakeKernel> kernel_;
  SensorHost* host_ = nullptr;
  FakeCapture* capture_ = nullptr;
  std::weak_ptr<std::function<void()>> watcher_;
  Seconds length_{};
  Duration readout_{};  ///< The rest of a frame is blanking.
  std::unique_ptr<Sensor> sensor_;
};

class PacedSource final : public RedescribedSource {
 public:
  PacedSource(std::shared_ptr<const Source> source, SourceInfo info, std::shared_ptr<FakeKernel> kernel)
      : RedescribedSource(std::move(source), std::move(info)), kernel_(std::move(kernel)) {}

  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override {
    return std::make_unique<PacedSensor>(RedescribedSource::open_sensor(), kernel_);
  }

 private:
  std::shared_ptr<FakeKernel> kernel_;
};

class PacedDevices final : public DeviceFactory {
 public:
  explicit PacedDevices(const std::shared_ptr<FakeKernel>& kernel)
      : kernel_(kernel), devices_(builtin_devices(1, kernel)) {}

  [[nodiscard]] SourceReader read_rig(Section& rig, std::span<const std::string> names) const override {
    return [read = devices_->read_rig(rig, names), this](Section& section,
                                                         const CameraSpec& camera) -> std::shared_ptr<const Source> {
      std::shared_ptr<const Source> source = read(section, camera);
      if (!source || !source->info().live) {
        return source;
      }
      SourceInfo info = source->info();
      info.live = false;
      return std::make_shared<const PacedSource>(source, info, kernel_);
    };
  }
  [[nodiscard]] IspDevice read_isp(Section& isp) const override { return devices_->read_isp(isp); }
  [[nodiscard]] Image read_picture(const std::filesystem::path& path) const override {
    return devices_->read_picture(path);
  }

 private:
  std::shared_ptr<FakeKernel> kernel_;
  std::shared_ptr<const DeviceFactory> devices_;
};

}  // namespace

std::shared_ptr<const DeviceFactory> paced_devices(const std::shared_ptr<FakeKernel>& kernel) {
  return std::make_shared<const PacedDevices>(kernel);
}

Rig rig_on(const std::shared_ptr<FakeKernel>& kernel, std::string_view text, const std::vector<std::string>& changes) {
  return Rig::parse(text, "rig.toml", paced_devices(kernel), changes);
}

}  // namespace chorus::test
