#pragma once

#include <memory>

#include "chorus/core/isp.hpp"
#include "chorus/core/settings.hpp"
#include "core/src/control/colour_model.hpp"

namespace chorus {

struct SensorDescription;

/// What is known of one sensor behind one lens.
struct Tuning {
  double black_level = 0;
  double white_level = 1;
  double sensitivity = 0.25;  ///< As in `SensorDescription`.
  ColourModel colour;
  std::shared_ptr<const GainMesh> shading;  ///< Null for none.
};

/// What follows from a sensor's description alone, or from nothing if `sensor` is null.
[[nodiscard]] Tuning default_tuning(const SensorDescription* sensor);

void read_tuning(Section& section, Tuning& tuning, Size frame);

/// Reads a matrix that must keep white white.
bool read_colour_matrix(Section& section, const Key& key, Matrix3& matrix);

}  // namespace chorus
