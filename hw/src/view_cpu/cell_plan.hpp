#pragma once

#include <span>
#include <vector>

#include "hw/src/overlay/overlay.hpp"
#include "hw/src/view/view_layers.hpp"
#include "hw/src/view_cpu/mipmaps.hpp"

namespace chorus {

inline constexpr int cell_pixels = cell_side * cell_side;

/// A cell's pixels are kept with the even rows first. Both halves then line up with the chroma that they share.
[[nodiscard]] constexpr int row_in_cell(int pixel) {
  return pixel % (cell_pixels / 2) / cell_side * 2 + pixel / (cell_pixels / 2);
}
[[nodiscard]] constexpr int column_in_cell(int pixel) { return pixel % cell_side; }

/// A value for each pixel of a cell.
template <typename T>
struct alignas(64) CellValues : std::array<T, cell_pixels> {};

/// What the CPU does in each cell of a view. It holds while the geometry and the lost cameras stay the same.
struct CellPlan {
  static constexpr int most_taps = 4;

  /// Places in a picture are in so many parts of a pixel.
  static constexpr int subpixels = 128;

  /// Where a cell lies along one axis of a picture. At the shares u and v of the cell's width and height, the place is
  /// origin + start + u·across + v·down + u·v·twist. All but the origin are subpixels, so that they fit narrow lanes.
  struct Axis {
    std::int16_t origin = 0;  ///< An even pixel.
    std::int16_t start = 0;
    std::int16_t across = 0;
    std::int16_t down = 0;
    std::int16_t twist = 0;
    std::int16_t length = 0;  ///< Of the row of taps.
  };

  struct Layer {
    LayerKind kind = LayerKind::camera;
    std::uint8_t camera = 0;
    std::uint8_t level = 0;  ///< Of the camera's mipmaps.
    /// Each pixel is the mean of so many samples, in a row along the direction in which the picture is shrunk most.
    std::uint8_t taps = 1;
    std::int32_t coverage = -1;  ///< Among `coverages`. Negative if the layer hides all below it.
    Axis x;
    Axis y;
    std::array<std::uint32_t, 4> corners{};  ///< Among the camera's `nodes`.
  };

  struct Cell {
    std::uint32_t first_layer = 0;
    std::uint16_t layer_count = 0;
    bool overlaid = false;
  };

  struct Camera {
    std::vector<FramePoint> nodes;  ///< Where its gains are needed.
    Mipmaps::Needs mipmaps;
  };

  /// The mesh has a node on each corner of the cells. The last two arguments are those of `LayerFinder`.
  void lay_out(const ViewMesh& mesh, const Overlay& overlay, std::span<const Size> pictures, bool feathered);

  Size grid;
  std::vector<Cell> cells;
  std::vector<Layer> layers;
  std::vector<CellValues<std::int16_t>> coverages;  ///< In Q15.
  std::vector<Camera> cameras;
};

}  // namespace chorus
