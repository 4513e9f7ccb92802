#pragma once

#include "core/internal/geometry/field_of_view.hpp"
#include "hw/src/align/detail.hpp"
#include "hw/src/align/surface_grid.hpp"

namespace chorus {

/// Where each cell of a grid lies in one camera's frame.
class CameraMap {
 public:
  CameraMap(const SurfaceGrid& grid, const FieldOfView& camera);

  /// As `DetailFilter::sound`.
  [[nodiscard]] const std::vector<float>& sound() const { return filter_.sound(); }

  /// `luma_at(point, share)` gives a picture's brightness around a point, for a cell that covers that share of it.
  [[nodiscard]] std::vector<float> detail_of(const auto& luma_at, DetailScale scale) const {
    std::vector<float> lumas(sound().size());
    for (const Cell& cell : cells_) {
      lumas[cell.index] = luma_at(cell.point, cell.share);
    }
    return filter_.detail_of(std::move(lumas), scale);
  }

 private:
  struct Cell {
    std::uint32_t index;
    FramePoint point;
    float share;
  };

  static std::vector<Cell> seen_cells(const SurfaceGrid& grid, const FieldOfView& camera);
  static std::vector<float> mask_of(const std::vector<Cell>& cells, Size size);

  std::vector<Cell> cells_;  ///< Those that the camera sees.
  DetailFilter filter_;
};

}  // namespace chorus
