#pragma once

#include "chorus/core/devices.hpp"
#include "hw/src/isp/software_isp.hpp"
#include "hw/src/isp/software_meter.hpp"

namespace chorus {

/// A built-in source, whose frames go through the software ISP. Its sensor must honour the strides of its buffers.
class SoftwareSource final : public Source {
 public:
  using SensorMaker = std::function<std::unique_ptr<Sensor>()>;

  SoftwareSource(SourceInfo info, SensorMaker make_sensor, std::shared_ptr<const Workers> workers)
      : info_(std::move(info)), make_sensor_(std::move(make_sensor)), workers_(std::move(workers)) {
    info_.native_buffers = true;
  }

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override { return make_sensor_(); }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& /*isp*/) const override {
    return std::make_unique<SoftwareIsp>(workers_);
  }
  [[nodiscard]] std::unique_ptr<Meter> open_meter() const override { return std::make_unique<SoftwareMeter>(workers_); }

 private:
  SourceInfo info_;
  SensorMaker make_sensor_;
  std::shared_ptr<const Workers> workers_;
};

}  // namespace chorus
