#pragma once

#include "chorus/core/isp.hpp"
#include "hw/src/isp/pipeline.hpp"
#include "hw/src/isp/workers.hpp"

namespace chorus {

/// Develops Bayer frames to NV12, and corrects processed ones, on the CPU. A job is done when `process` returns.
class SoftwareIsp final : public Isp {
 public:
  explicit SoftwareIsp(std::shared_ptr<const Workers> workers) : workers_(std::move(workers)), pipeline_(*workers_) {}

  void process(const IspJob& job, std::function<void()> done) override;
  [[nodiscard]] bool takes_native_buffers() const override { return true; }

 private:
  void run_on_part(const IspJob& job);

  std::shared_ptr<const Workers> workers_;
  Pipeline pipeline_;
  std::shared_ptr<Image> whole_picture_;
  std::shared_ptr<Statistics> whole_statistics_ = std::make_shared<Statistics>();
};

}  // namespace chorus
