#pragma once

#include "chorus/core/image.hpp"
#include "core/internal/geometry/surface.hpp"

namespace chorus {

/// A car from above, drawn once for the place that a ground surface's vehicle has in a view.
class VehicleSprite {
 public:
  /// Empty if the surface has no vehicle.
  VehicleSprite(const Surface& surface, Size view);

  /// The view is RGB, and of the size given.
  void draw(Image& view) const;

 private:
  int left_ = 0;
  int top_ = 0;
  Image car_;
};

}  // namespace chorus
