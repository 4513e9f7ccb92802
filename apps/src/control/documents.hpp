#pragma once

#include "apps/src/control/board.hpp"
#include "apps/src/output/json.hpp"

namespace chorus {

// What the routes tell. docs/control.md describes each.

[[nodiscard]] Json status_json(const Engine& engine, const Board& board);
/// The settings that can change while running, with the values that one camera has.
[[nodiscard]] Json definitions_json(const Rig& rig, std::size_t camera);
/// Each camera's patches and gain mesh.
[[nodiscard]] Json overlays_json(const Board& board);
/// Each ISP's last jobs.
[[nodiscard]] Json timeline_json(const Engine& engine);

}  // namespace chorus
