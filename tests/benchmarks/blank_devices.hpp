#pragma once

#include "chorus/core/devices.hpp"

namespace chorus::test {

/// Devices that do no work on pixels, so that only the orchestration runs. Each takes one real frame from `devices`,
/// and repeats its statistics.
[[nodiscard]] std::shared_ptr<const DeviceFactory> blank_devices(std::shared_ptr<const DeviceFactory> devices);

}  // namespace chorus::test
