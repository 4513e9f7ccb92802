#pragma once

#include "hw/internal/shown_pictures.hpp"
#include "hw/src/isp/workers.hpp"
#include "hw/src/view/view_geometry.hpp"
#include "hw/src/view_cpu/cell_kernel.hpp"

namespace chorus {

/// Draws one view on the CPU. The result does not depend on the number of threads.
class CpuRenderer {
 public:
  explicit CpuRenderer(int threads) : workers_(threads) {}

  /// The geometry is the same in each call. Throws `Error` unless the pictures and the view are mapped.
  void render(ViewGeometry& geometry, std::span<const ShownPicture> pictures, Image& view);

 private:
  void prepare_source(std::size_t camera, const ShownPicture& picture);

  Workers workers_;
  CellPlan plan_;
  int planned_revision_ = -1;
  std::vector<Size> planned_sizes_;
  std::vector<CellSource> sources_;
  std::vector<std::vector<float>> gains_;  ///< By camera. They are kept only for their memory.
};

}  // namespace chorus
