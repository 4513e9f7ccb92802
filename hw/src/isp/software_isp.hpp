#pragma once

#include "chorus/core/isp.hpp"
#include "hw/src/isp/workers.hpp"

namespace chorus {

/// Develops Bayer frames to NV12, and corrects processed ones, on the CPU. A job is done when `process` returns.
class SoftwareIsp final : public Isp {
 public:
  explicit SoftwareIsp(std::shared_ptr<const Workers> workers) : workers_(std::move(workers)) {}

  void process(const IspJob& job, std::function<void()> done) override;

 private:
  std::shared_ptr<const Workers> workers_;
};

}  // namespace chorus
