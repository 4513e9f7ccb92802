#pragma once

#include <vector>

#include "chorus/core/statistics.hpp"
#include "core/internal/white_balance/colour_model.hpp"

// The 1,707 scenes of Cube+, by Banić, Koščević and Lončarić (CC BY 4.0), reduced to 32×32 zones.
namespace chorus::test {

struct LitScene {
  Statistics statistics;  ///< Zones on the grey cube are black.
  Rgb light;              ///< As measured on that cube.
};

/// The even scenes, from 0 on, serve for design and training. The odd ones only ever measure the result.
enum class CubeHalf { training, held_out };

[[nodiscard]] std::vector<LitScene> cube_scenes(CubeHalf half);

/// The curve of their camera, drawn through the lights of the training half.
[[nodiscard]] ColourModel cube_camera();

/// Merges zones by area onto another grid. One that takes in a black zone is black.
[[nodiscard]] Statistics regridded(const Statistics& statistics, Size grid);

}  // namespace chorus::test
