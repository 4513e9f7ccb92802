#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "chorus/core/isp.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// What the group does to one camera: a plain gain, and a mesh on top of it, which may be null.
struct Correction {
  Rgb gain = Rgb::all(1);
  std::shared_ptr<const GainMesh> mesh;
};

/// The most nodes that a mesh may have, and those that a processed camera's has by default.
inline constexpr Size finest_mesh{65, 65};

struct StitchSettings {
  double max_spread_ev = 1;
  double max_gain_ev = 2.5;
  std::optional<Size> mesh;  ///< If the rig gives one.
  double stiffness = 1;
  double local_exposure = 1;
  std::vector<Correction> learned;  ///< One for each camera, or none.
};

}  // namespace chorus
#pragma GCC visibility pop
