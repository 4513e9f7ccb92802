#pragma once

#include "apps/src/commands/command.hpp"
#include "chorus/group/rig.hpp"

namespace chorus {

[[nodiscard]] Option set_option();
[[nodiscard]] Option threads_option();
/// 0 for one per core.
[[nodiscard]] int threads_of(const Arguments& arguments);

[[nodiscard]] std::shared_ptr<const DeviceFactory> devices_for(const Arguments& arguments);

/// Loads the rigs that the operands name, and logs their warnings. A `--set` that names a camera or an ISP goes to
/// the rigs that have it. Throws `InputError` with the mistakes of all.
[[nodiscard]] std::vector<Rig> load_rigs(const Arguments& arguments);

}  // namespace chorus
