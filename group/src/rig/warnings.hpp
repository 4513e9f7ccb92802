#pragma once

#include <string>
#include <vector>

#include "group/src/rig/inactive_keys.hpp"

namespace chorus {

/// What the user should know of a sound rig: its sources' warnings, and each key that is given and does nothing.
[[nodiscard]] std::vector<std::string> find_warnings(const RigSpec& rig);

// The rules that `find_warnings` applies.

/// Keys that a camera cannot follow, or that another of its own keys overrules.
void find_inactive_camera_keys(const RigSpec& rig, std::size_t index, InactiveKeys& keys);

/// Keys of a raw camera that the group's mode overrules.
void find_keys_overruled_by_group(const RigSpec& rig, std::size_t camera, InactiveKeys& keys);

/// The keys of `ae` that decide how bright the picture is, and not how the sensor gets there.
[[nodiscard]] KeyList metering_keys();

}  // namespace chorus
