#include "tests/support/tapped_devices.hpp"

#include "chorus/hw/devices.hpp"
#include "hw/src/devices/redescribed_source.hpp"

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

class TappedIsp final : public Isp {
 public:
  TappedIsp(std::unique_ptr<Isp> isp, JobTap tap) : isp_(std::move(isp)), tap_(std::move(tap)) {}

  [[nodiscard]] bool takes_native_buffers() const override { return isp_->takes_native_buffers(); }
  void process(const IspJob& job, std::function<void()> done) override {
    tap_(job);
    isp_->process(job, std::move(done));
  }

 private:
  std::unique_ptr<Isp> isp_;
  JobTap tap_;
};

struct Taps {
  WriteTap writes;
  JobTap jobs;
};

class TappedSource final : public RedescribedSource {
 public:
  TappedSource(const std::shared_ptr<const Source>& source, std::string camera, Taps taps)
      : RedescribedSource(source, source->info()), camera_(std::move(camera)), taps_(std::move(taps)) {}

  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override {
    std::unique_ptr<Sensor> sensor = RedescribedSource::open_sensor();
    return taps_.writes ? std::make_unique<TappedSensor>(std::move(sensor), camera_, taps_.writes) : std::move(sensor);
  }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& name) const override {
    std::unique_ptr<Isp> isp = RedescribedSource::open_isp(name);
    return taps_.jobs ? std::make_unique<TappedIsp>(std::move(isp), taps_.jobs) : std::move(isp);
  }

 private:
  std::string camera_;
  Taps taps_;
};

class TappedDevices final : public DeviceFactory {
 public:
  explicit TappedDevices(Taps taps) : taps_(std::move(taps)) {}

  [[nodiscard]] SourceReader read_rig(Section& rig, std::span<const std::string> names) const override {
    return [read = devices_->read_rig(rig, names), this](Section& section, const CameraSpec& camera) {
      const std::shared_ptr<const Source> source = read(section, camera);
      return source ? std::make_shared<const TappedSource>(source, camera.name, taps_) : nullptr;
    };
  }
  [[nodiscard]] Image read_picture(const std::filesystem::path& path) const override {
    return devices_->read_picture(path);
  }

 private:
  std::shared_ptr<const DeviceFactory> devices_ = builtin_devices(1);
  Taps taps_;
};

}  // namespace

std::shared_ptr<const DeviceFactory> tapped_devices(WriteTap writes, JobTap jobs) {
  return std::make_shared<const TappedDevices>(Taps{std::move(writes), std::move(jobs)});
}

}  // namespace chorus::test
