#pragma once

#include <optional>
#include <vector>

#include "core/src/white_balance/chroma_lattice.hpp"

namespace chorus {

/// How likely each colour of the lattice is to be the light, before the scene's colours are seen. The scale is
/// arbitrary. `lux` is absent where the light level is unknown.
[[nodiscard]] std::vector<float> light_prior(const ColourModel& model, const ChromaLattice& lattice,
                                             std::optional<double> lux);

}  // namespace chorus
