#pragma once

#include "apps/src/control/group_monitor.hpp"
#include "apps/src/output/json.hpp"

namespace chorus {

// The JSON answers of the routes. docs/control.md describes each.

[[nodiscard]] Json status_json(const Engine& engine, const GroupMonitor& monitor);
/// The settings that can change while running, with the values that one camera has.
[[nodiscard]] Json definitions_json(const Rig& rig, std::size_t camera);
/// Each camera's patches and gain mesh.
[[nodiscard]] Json overlays_json(const GroupMonitor& monitor);
/// Each ISP's last jobs.
[[nodiscard]] Json timeline_json(const Engine& engine);

}  // namespace chorus
