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
  /// Runs the stages on the mosaic, and makes the result the job's input.
  void run_mosaic_stages(IspJob& job, const Stages& stages);
  /// Measures an HDR frame's exposures, and makes their merge the job's input.
  void merge_hdr(IspJob& job);
  void measure_exposures(const IspJob& job);
  [[nodiscard]] std::vector<PictureStage> picture_stages(const Stages& stages, Size frame);

  const Workers& workers_;
  std::shared_ptr<Image> cleaned_;  ///< Also the history of temporal denoise.
  double cleaned_exposure_ = 0;     ///< The exposure of `cleaned_`; 0 if it holds no history.
  std::shared_ptr<Image> merged_;
  std::shared_ptr<Statistics> spare_statistics_ = std::make_shared<Statistics>();
  std::array<std::shared_ptr<Image>, 2> intermediates_;  ///< The stages on the picture write to these in turn.
  Warp warp_;
};

/// Allocates `image` anew unless it has that format already, and returns it.
const std::shared_ptr<Image>& ensure_format(std::shared_ptr<Image>& image, const ImageFormat& format);

}  // namespace chorus
