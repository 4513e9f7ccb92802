#pragma once

#include <string_view>
#include <vector>

#include "chorus/core/values.hpp"

namespace chorus {

/// A 3D colour table.
struct Cube {
  int side = 0;
  Rgb low = Rgb::all(0);  ///< The inputs at its first and last nodes.
  Rgb high = Rgb::all(1);
  std::vector<Rgb> entries;  ///< Red changes fastest.

  /// Tetrahedral interpolation, which keeps greys on the table's diagonal.
  [[nodiscard]] Rgb at(Rgb colour) const;
};

/// Reads Adobe's `.cube` text. Throws `InputError`, naming the line.
[[nodiscard]] Cube parse_cube(std::string_view text);

}  // namespace chorus
