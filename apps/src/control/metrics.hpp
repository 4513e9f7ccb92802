#pragma once

#include "apps/src/control/board.hpp"
#include "chorus/group/engine.hpp"

namespace chorus {

/// In Prometheus's text format.
[[nodiscard]] std::string metrics_text(const Engine& engine, std::span<Board* const> boards);

}  // namespace chorus
