#pragma once

#include "chorus/core/devices.hpp"

namespace chorus {

/// Another source's devices, with a description of their own.
class RedescribedSource : public Source {
 public:
  RedescribedSource(std::shared_ptr<const Source> source, SourceInfo info)
      : source_(std::move(source)), info_(std::move(info)) {}

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override { return source_->open_sensor(); }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& isp) const override { return source_->open_isp(isp); }
  [[nodiscard]] std::unique_ptr<Meter> open_meter() const override { return source_->open_meter(); }

 private:
  std::shared_ptr<const Source> source_;
  SourceInfo info_;
};

}  // namespace chorus
