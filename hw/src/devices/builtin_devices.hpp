#pragma once

#include "chorus/hw/devices.hpp"
#include "hw/internal/kernel.hpp"

namespace chorus {

/// The built-in devices, with V4L2 on a kernel of the caller's choice.
[[nodiscard]] std::shared_ptr<const DeviceFactory> builtin_devices(int threads, std::shared_ptr<Kernel> kernel);

}  // namespace chorus
