#pragma once

#include "chorus/hw/raw_frames.hpp"
#include "core/internal/context/control_settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The settings for a single frame. Throws `InputError`.
[[nodiscard]] ControlSettings still_settings(const RawFrame& frame, const std::vector<std::string>& assignments);

/// What the software ISP measures in a frame.
[[nodiscard]] std::shared_ptr<const Statistics> measure_still(const Image& frame, const IspParameters& parameters,
                                                              Size most_zones);

}  // namespace chorus
#pragma GCC visibility pop
