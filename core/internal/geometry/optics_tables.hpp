#pragma once

#include "core/internal/geometry/surface.hpp"
#include "core/internal/settings/value.hpp"

#pragma GCC visibility push(default)
// Geometry as the tables of a rig file.
namespace chorus {

/// Without `fov_deg`, and without a size that is not known.
[[nodiscard]] SettingValue lens_table(const Lens& lens);
[[nodiscard]] SettingValue pose_table(const Pose& pose);
[[nodiscard]] SettingValue surface_table(const Surface& surface);

/// As `lens.model` spells it.
[[nodiscard]] std::string_view model_name(Lens::Model model);

}  // namespace chorus
#pragma GCC visibility pop
