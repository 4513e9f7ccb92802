#pragma once

#include "chorus/core/devices.hpp"
#include "hw/src/isp/workers.hpp"

namespace chorus {

/// Reads a source of type `recording`. Returns null after refusing a key.
[[nodiscard]] std::shared_ptr<const Source> read_replay_source(Section& section, const CameraSpec& camera,
                                                               std::shared_ptr<const Workers> workers);

}  // namespace chorus
