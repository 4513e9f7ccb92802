#pragma once

#include "chorus/core/devices.hpp"
#include "hw/internal/kernel.hpp"
#include "hw/src/isp/workers.hpp"

namespace chorus {

/// Reads a source of type `v4l2`, and asks its device what it can do. Returns null after refusing a key.
[[nodiscard]] std::shared_ptr<const Source> read_v4l2_source(Section& section, const CameraSpec& camera,
                                                             std::shared_ptr<Kernel> kernel,
                                                             std::shared_ptr<const Workers> workers);

}  // namespace chorus
