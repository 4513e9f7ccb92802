#pragma once

#include "hw/internal/kernel.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A starter rig for the cameras that are attached, with all that was found in its comments.
[[nodiscard]] std::string survey_devices(const std::shared_ptr<Kernel>& kernel);

}  // namespace chorus
#pragma GCC visibility pop
