#include "hw/src/align/camera_map.hpp"

namespace chorus {

CameraMap::CameraMap(const SurfaceGrid& grid, const FieldOfView& camera)
    : cells_(seen_cells(grid, camera)), filter_(grid.size(), mask_of(cells_, grid.size())) {}

std::vector<CameraMap::Cell> CameraMap::seen_cells(const SurfaceGrid& grid, const FieldOfView& camera) {
  const Size size = grid.size();
  std::vector<std::optional<FramePoint>> points(size.area());
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      if (const auto point = grid.at({static_cast<double>(x), static_cast<double>(y)})) {
        points[size.index(x, y)] = camera.find(*point);
      }
    }
  }
  const auto point_at = [&](int x, int y) {
    return x >= 0 && y >= 0 && x < size.width && y < size.height ? points[size.index(x, y)] : std::nullopt;
  };
  std::vector<Cell> cells;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      if (const std::optional<FramePoint> here = point_at(x, y)) {
        const FramePoint across = point_at(x + 1, y).value_or(point_at(x - 1, y).value_or(*here));
        const FramePoint down = point_at(x, y + 1).value_or(point_at(x, y - 1).value_or(*here));
        const float area = (across.u - here->u) * (down.v - here->v) - (across.v - here->v) * (down.u - here->u);
        cells.push_back({static_cast<std::uint32_t>(size.index(x, y)), *here, std::abs(area)});
      }
    }
  }
  return cells;
}

std::vector<float> CameraMap::mask_of(const std::vector<Cell>& cells, Size size) {
  std::vector<float> mask(size.area());
  for (const Cell& cell : cells) {
    mask[cell.index] = 1;
  }
  return mask;
}

}  // namespace chorus
