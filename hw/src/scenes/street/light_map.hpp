#pragma once

#include <span>

#include "hw/src/scenes/street/layout.hpp"

namespace chorus::street {

/// The light on the ground, worked out once: as the luminance that a white floor would have.
class LightMap {
 public:
  struct Light {
    Rgb diffuse;     ///< From the sky and the lamps.
    float sun = 1;   ///< The share of the sun that is not hidden.
    float open = 1;  ///< The share of the diffuse light that things nearby leave.
  };

  LightMap(std::span<const Solid> solids, const Textures& textures);

  [[nodiscard]] Light at(double x, double y) const;

 private:
  template <typename Visit>
  void for_cells(Vector3 low, Vector3 high, Visit visit);

  std::vector<Light> cells_;
};

}  // namespace chorus::street
