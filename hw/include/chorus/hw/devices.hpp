#pragma once

#include <memory>

#include "chorus/core/devices.hpp"
#include "chorus/core/threads.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The devices that come with Chorus: every type of source, and the software ISP.
/// `threads` share the work on each frame; 0 means one per core. The result does not depend on their number.
[[nodiscard]] std::shared_ptr<const DeviceFactory> builtin_devices(int threads = 0);
/// The same with a priority and CPUs for the threads that help the calling one; 0 threads then means one per given CPU.
/// They are TBB's, which the whole process shares, and they keep these options. Throws as `apply_to_this_thread` does.
[[nodiscard]] std::shared_ptr<const DeviceFactory> builtin_devices(int threads, const ThreadOptions& options);

/// One camera's context on the software ISP, for `Source::open_isp` of your own source to return. It takes mapped
/// images of every layout and stride, and a job is done when `process` returns. The arguments are as above.
[[nodiscard]] std::unique_ptr<Isp> open_software_isp(int threads = 0, const ThreadOptions& options = {});

}  // namespace chorus
#pragma GCC visibility pop
