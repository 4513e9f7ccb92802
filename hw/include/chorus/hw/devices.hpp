#pragma once

#include <memory>

#include "chorus/core/devices.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The devices that come with Chorus: every type of source, and the software ISP.
/// `threads` share the work on each frame; 0 means one per core. The result does not depend on their number.
[[nodiscard]] std::shared_ptr<const DeviceFactory> builtin_devices(int threads = 0);

/// One camera's context on the software ISP, for `Source::open_isp` of your own source to return. It takes mapped
/// images of every layout and stride, and a job is done when `process` returns. `threads` is as above.
[[nodiscard]] std::unique_ptr<Isp> open_software_isp(int threads = 0);

}  // namespace chorus
#pragma GCC visibility pop
