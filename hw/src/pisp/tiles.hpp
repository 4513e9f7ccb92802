#pragma once

#include <vector>

#include "chorus/core/values.hpp"

namespace chorus {

/// One tile's extent along one axis, in pixels. The back end reads its context too, and crops that off again.
struct TileSpan {
  int start = 0;
  int length = 0;
  int context_before = 0;
  int context_after = 0;

  [[nodiscard]] int input_start() const { return start - context_before; }
  [[nodiscard]] int input_length() const { return context_before + length + context_after; }
};

/// How a frame is cut up for the PiSP back end, which works on one tile at a time.
struct TileGrid {
  explicit TileGrid(Size frame);

  /// Whether the back end can take these tiles in one job.
  [[nodiscard]] bool fits() const;

  std::vector<TileSpan> columns;
  std::vector<TileSpan> rows;
};

}  // namespace chorus
