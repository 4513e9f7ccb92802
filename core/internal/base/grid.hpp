#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// One cell of a grid and how much it counts.
struct Tap {
  std::uint32_t index = 0;
  float weight = 0;
};

/// The four nodes around (x, y), given in nodes and held inside the grid.
[[nodiscard]] inline std::array<Tap, 4> bilinear_taps(Size grid, float x, float y) {
  x = std::clamp(x, 0.F, static_cast<float>(grid.width - 1));
  y = std::clamp(y, 0.F, static_cast<float>(grid.height - 1));
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const int right = std::min(left + 1, grid.width - 1);
  const int bottom = std::min(top + 1, grid.height - 1);
  const float across = x - static_cast<float>(left);
  const float down = y - static_cast<float>(top);
  const auto at = [&](int column, int row) { return static_cast<std::uint32_t>(grid.index(column, row)); };
  return {{{at(left, top), (1 - across) * (1 - down)},
           {at(right, top), across * (1 - down)},
           {at(left, bottom), (1 - across) * down},
           {at(right, bottom), across * down}}};
}

/// Taps into a mesh, whose outer nodes lie on the frame's edges. `u` and `v` are shares of the frame.
[[nodiscard]] inline std::array<Tap, 4> node_taps(Size nodes, float u, float v) {
  return bilinear_taps(nodes, u * static_cast<float>(nodes.width - 1), v * static_cast<float>(nodes.height - 1));
}

/// Taps into cells that tile the frame, such as zones or pixels.
[[nodiscard]] inline std::array<Tap, 4> cell_taps(Size cells, float u, float v) {
  return bilinear_taps(cells, u * static_cast<float>(cells.width) - 0.5F, v * static_cast<float>(cells.height) - 0.5F);
}

/// Where a node lies along an axis of a mesh, from 0 to 1.
[[nodiscard]] inline float node_position(int node, int nodes) {
  return static_cast<float>(node) / static_cast<float>(nodes - 1);
}

/// Where the centre of a cell lies along an axis, from 0 to 1.
[[nodiscard]] inline float cell_position(int cell, int cells) {
  return (static_cast<float>(cell) + 0.5F) / static_cast<float>(cells);
}

}  // namespace chorus
#pragma GCC visibility pop
