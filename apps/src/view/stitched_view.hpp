#pragma once

#include "apps/src/view/canvas.hpp"
#include "group/internal/rig_spec.hpp"
#include "hw/internal/remap.hpp"

namespace chorus {

/// The size at which a surface is shown.
[[nodiscard]] Size view_size(const Surface& surface);

/// Lays the cameras' pictures on the rig's surface, or tiles them if it has none.
class StitchedView {
 public:
  explicit StitchedView(const Rig& rig);

  /// Safe from any thread.
  [[nodiscard]] Image render(const Pictures& pictures) const;

 private:
  explicit StitchedView(std::pair<Size, Remap> table)
      : background_({PixelLayout::rgb, table.first}), remap_(std::move(table.second)) {}

  Image background_;
  Remap remap_;
};

/// A table that shows each picture in a cell of a grid, no larger than it is. Returns the size of the whole too.
[[nodiscard]] std::pair<Size, Remap> tiling(std::span<const Size> pictures, Size most);

}  // namespace chorus
