#pragma once

#include "apps/src/control/group_monitor.hpp"
#include "apps/src/output/json.hpp"

// What a points file would make of a running group. Neither changes it, and both throw `InputError`.
namespace chorus {

/// For each camera: its position and error, or why it has none.
[[nodiscard]] Json points_json(const GroupMonitor& monitor, const std::string& points);
/// The ground, with the cameras mixed where they overlap.
[[nodiscard]] Image points_view(const GroupMonitor& monitor, const std::string& points);

}  // namespace chorus
