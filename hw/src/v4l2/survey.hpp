#pragma once

#include "hw/src/v4l2/kernel.hpp"

namespace chorus {

/// A starter rig for the cameras that are attached, with all that was found in its comments.
[[nodiscard]] std::string survey_devices(const std::shared_ptr<Kernel>& kernel);

}  // namespace chorus
