#pragma once

#include "chorus/core/isp.hpp"
#include "hw/src/isp/workers.hpp"
#include "hw/src/stages/warp.hpp"

namespace chorus {

/// Runs a job's kernel on all workers. It serves the basic pipeline, and processed frames.
void run_kernel(const Workers& workers, const IspJob& job, int exposure = 0);

/// The stages around the kernel, with one camera's buffers and history. It takes whole frames only.
class Pipeline {
 public:
  explicit Pipeline(const Workers& workers) : workers_(workers) {}

  void run(IspJob job);

 private:
  // The first two leave in `job` what the kernel is to take instead.
  void clean(IspJob& job, const Stages& stages);
  void merge(IspJob& job);
  [[nodiscard]] std::vector<PictureStage> picture_stages(const Stages& stages, Size frame);

  const Workers& workers_;
  std::shared_ptr<Image> cleaned_;  ///< Also the history of temporal denoise,
  double cleaned_exposure_ = 0;     ///< and the exposure that took it.
  std::shared_ptr<Image> merged_;
  std::shared_ptr<Statistics> spare_statistics_ = std::make_shared<Statistics>();
  std::array<std::shared_ptr<Image>, 2> drafts_;
  Warp warp_;
};

/// Makes `image` one of that format, unless it is already.
const std::shared_ptr<Image>& provide(std::shared_ptr<Image>& image, const ImageFormat& format);

}  // namespace chorus
