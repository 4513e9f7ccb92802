#pragma once

#include "apps/src/control/group_monitor.hpp"
#include "chorus/group/engine.hpp"

namespace chorus {

/// In Prometheus's text format.
[[nodiscard]] std::string metrics_text(const Engine& engine, std::span<GroupMonitor* const> monitors);

}  // namespace chorus
