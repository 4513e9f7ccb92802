#pragma once

#include <vector>

#include "core/internal/white_balance/colour_model.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A zone that is neither clipped nor lost in noise. All figures are in EV, and only `chroma` depends on the light's
/// colour.
struct ZoneColour {
  Chroma chroma;
  float luminance = 0;       ///< From its frame's brightest, so that each camera of a group counts alike.
  float texture = 0;         ///< The mean step of luminance to its four neighbours.
  float colour_texture = 0;  ///< The same for colour.
  float prominence = 0;      ///< How much brighter it is than they are.
};

using SceneColours = std::vector<ZoneColour>;

}  // namespace chorus
#pragma GCC visibility pop
