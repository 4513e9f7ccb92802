#pragma once

#include <span>
#include <vector>

#include "chorus/core/isp.hpp"
#include "core/internal/white_balance/colour_model.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {

/// The colours of the zones that are neither clipped nor lost in noise, after `shading`, which may be null.
[[nodiscard]] std::vector<Chroma> usable_colours(const CoarseZones& zones, const GainMesh* shading);

/// The light that best explains the colours, of which there must be some. `level` is the scene's, in cd/m².
[[nodiscard]] WhitePoint estimate_white(std::span<const Chroma> colours, const ColourModel& model, double level);

}  // namespace chorus
