#pragma once

#include "chorus/core/isp.hpp"
#include "hw/src/view_cpu/cell_plan.hpp"

namespace chorus {

/// One camera's picture, ready to be drawn.
struct CellSource {
  Mipmaps mipmaps;
  /// The gains at the plan's nodes, as the correction takes them: red, green and blue of each. Empty for no gains.
  std::vector<std::int16_t> slopes;
};

/// Replaces gains by the slopes that they have on encoded levels. It may grow `gains`.
void slopes_of_gains(std::vector<float>& gains, std::vector<std::int16_t>& slopes);

struct CellJob {
  const CellPlan& plan;
  std::span<const CellSource> sources;
  const Overlay& overlay;
  Image& view;  ///< RGB, NV12 or I420.
};

/// Samples, corrects, blends and encodes some rows of cells, in one pass.
void draw_cell_rows(const CellJob& job, int first_row, int end_row);

}  // namespace chorus
