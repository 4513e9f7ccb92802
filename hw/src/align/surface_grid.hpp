#pragma once

#include "core/internal/geometry/surface.hpp"
#include "hw/src/align/mount.hpp"

namespace chorus {

/// A surface cut into square cells. Each level has cells twice as wide as the one before; those of level 0 are 2 cm
/// wide around a car, and a fifth of a degree on the sphere.
class SurfaceGrid {
 public:
  SurfaceGrid(const Surface& surface, int level);

  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] bool is_ground() const { return surface_.type == Surface::Type::ground; }
  /// Nothing under the vehicle.
  [[nodiscard]] std::optional<ScenePoint> at(Pixel cell) const;
  /// Where a ray meets the surface, which may be beyond the grid. Nothing for one that misses the ground.
  [[nodiscard]] std::optional<Pixel> cell_of(Vector3 origin, Vector3 direction) const;
  /// How far what a camera shows at a point slides along a unit direction of the grid, in cells, for each part of a
  /// move.
  [[nodiscard]] Move slide(Vector3 camera, const ScenePoint& point, Pixel along) const;

 private:
  Surface surface_;
  Size size_;
  Pixel cell_;  ///< Its width and height, in metres or radians.
};

}  // namespace chorus
