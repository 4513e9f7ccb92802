#pragma once

#include "chorus/group/rig.hpp"
#include "core/internal/settings/live_keys.hpp"
#include "group/internal/rig_spec.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Reads a rig from its origin, and checks each of its scenes. Throws `InputError`.
[[nodiscard]] Rig make_rig(RigOrigin origin);

/// Reads a rig again from a changed origin, keeping its devices.
/// Throws `InputError`, also for a key that cannot change once a rig is loaded.
[[nodiscard]] Rig revise(const Rig& rig, RigOrigin origin);

/// Throws `InputError` unless one rig is a revision of the other.
void check_same_devices(const Rig& rig, const Rig& revised);

/// The origin with assignments added. Throws `InputError`.
[[nodiscard]] RigOrigin with_changes(RigOrigin origin, std::span<const std::string> changes, bool remote);
/// The origin with its files read again. Throws `InputError`.
[[nodiscard]] RigOrigin reloaded(RigOrigin origin, bool remote);

/// The origin with a table of changes added, such as one of `[[change]]`. Throws `InputError`.
[[nodiscard]] RigOrigin with_changes(RigOrigin origin, const SettingValue& changes);

}  // namespace chorus
#pragma GCC visibility pop
