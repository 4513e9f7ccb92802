#pragma once

#include "hw/src/sim/unit.hpp"

namespace chorus {

/// Reads a source of type `sim`. Returns null after refusing a key.
[[nodiscard]] std::shared_ptr<const Source> read_sim_source(Section& section, const CameraSpec& camera,
                                                            const SceneSettings& scene_settings, EventSchedule schedule,
                                                            std::shared_ptr<const Workers> workers);

}  // namespace chorus
