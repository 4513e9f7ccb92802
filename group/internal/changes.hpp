#pragma once

#include <span>

#include "core/internal/settings/value.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Applies a parsed assignment, such as `camera.left.fps=15`, to a rig file. Throws `InputError`.
void apply_change(SettingValue& rig, const SettingValue& change);

/// Applies the table of `[scenes]` that `choice` names. Throws `InputError`.
void apply_scene(SettingValue& rig, const SettingValue& choice);

/// Splits nested tables into one assignment for each key.
[[nodiscard]] std::vector<SettingValue> single_assignments(const SettingValue& changes);

/// Appends a change, in place of an earlier one to the same key.
void add_change(std::vector<SettingValue>& changes, SettingValue change);

/// Whether an assignment is for a rig: it names no camera, ISP or view, or one that the rig has.
[[nodiscard]] bool concerns(const SettingValue& rig, const std::string& change);

/// The names in an array of tables, such as `camera`.
[[nodiscard]] std::vector<std::string> names_in(const SettingValue& rig, std::string_view array);

/// The rig with `[defaults]` filled into every camera.
[[nodiscard]] SettingValue with_defaults(SettingValue rig);

}  // namespace chorus
#pragma GCC visibility pop
