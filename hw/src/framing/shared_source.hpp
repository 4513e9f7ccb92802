#pragma once

#include "chorus/core/devices.hpp"

namespace chorus {

/// A source for up to that many cameras. However many sensors are opened on it, each run opens `source` once.
/// No camera's registers or actuators reach it, so it must have no mode.
[[nodiscard]] std::shared_ptr<const Source> shared_source(const std::shared_ptr<const Source>& source,
                                                          std::size_t cameras);

}  // namespace chorus
