#pragma once

#include "chorus/core/devices.hpp"
#include "hw/src/framing/framing.hpp"

namespace chorus {

/// A source that delivers a rectangle of another's frames, turned. Pixels are copied only to turn them.
/// The rectangle must lie within the frames, and split no chroma. `warnings` are added to the source's own.
[[nodiscard]] std::shared_ptr<const Source> framed_source(std::shared_ptr<const Source> stored, const Framing& framing,
                                                          const std::vector<std::string>& warnings = {});

}  // namespace chorus
