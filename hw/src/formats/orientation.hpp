#pragma once

namespace chorus {

/// What makes a stored picture upright. The mirroring comes first.
struct Orientation {
  bool mirror = false;    ///< Swaps left and right.
  int quarter_turns = 0;  ///< Clockwise, from 0 to 3.

  friend bool operator==(Orientation, Orientation) = default;
};

}  // namespace chorus
