#include "tests/support/tapped_devices.hpp"

#include "chorus/hw/devices.hpp"

namespace chorus::test {
namespace {

class TappedSensor final : public Sensor {
 public:
  TappedSensor(std::unique_ptr<Sensor> sensor, std::string camera, WriteTap tap)
      : sensor_(std::move(sensor)), camera_(std::move(camera)), tap_(std::move(tap)) {}

  void start(SensorHost& host, const StreamStart& start) override { sensor_->start(host, start); }
  void stop() override { sensor_->stop(); }
  void actuate(const Actuators& actuators) override { sensor_->actuate(actuators); }
  Registers write(const Registers& registers) override {
    const Registers held = sensor_->write(registers);
    tap_(camera_, registers, held);
    return held;
  }

 private:
  std::unique_ptr<Sensor> sensor_;
  std::string camera_;
  WriteTap tap_;
};

class TappedSource final : public Source {
 public:
  TappedSource(std::shared_ptr<const Source> source, std::string camera, WriteTap tap)
      : source_(std::move(source)), camera_(std::move(camera)), tap_(std::move(tap)) {}

  [[nodiscard]] const SourceInfo& info() const override { return source_->info(); }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override {
    return std::make_unique<TappedSensor>(source_->open_sensor(), camera_, tap_);
  }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& isp) const override { return source_->open_isp(isp); }
  [[nodiscard]] std::unique_ptr<Meter> open_meter() const override { return source_->open_meter(); }

 private:
  std::shared_ptr<const Source> source_;
  std::string camera_;
  WriteTap tap_;
};

class TappedDevices final : public DeviceFactory {
 public:
  explicit TappedDevices(WriteTap tap) : tap_(std::move(tap)) {}

  [[nodiscard]] SourceReader read_rig(Section& rig, std::span<const std::string> names) const override {
    return [read = devices_->read_rig(rig, names), this](Section& section, const CameraSpec& camera) {
      const std::shared_ptr<const Source> source = read(section, camera);
      return source ? std::make_shared<const TappedSource>(source, camera.name, tap_) : nullptr;
    };
  }
  [[nodiscard]] Image read_picture(const std::filesystem::path& path) const override {
    return devices_->read_picture(path);
  }

 private:
  std::shared_ptr<const DeviceFactory> devices_ = builtin_devices(1);
  WriteTap tap_;
};

}  // namespace

std::shared_ptr<const DeviceFactory> tapped_devices(WriteTap tap) {
  return std::make_shared<const TappedDevices>(std::move(tap));
}

}  // namespace chorus::test
