#pragma once

#include <cstddef>
#include <string_view>

#pragma GCC visibility push(default)
namespace chorus {

/// The most `[[change]]` tables that a rig file may have.
inline constexpr std::size_t most_scheduled_changes = 10'000;

/// Whether a key of `[group]` can change while the group runs.
[[nodiscard]] constexpr bool is_live_group_key(std::string_view key) {
  return key == "mode" || key == "leader" || key == "stitch" || key == "policy" || key == "scene" || key == "strict";
}

/// The same for a key of a camera.
[[nodiscard]] constexpr bool is_live_camera_key(std::string_view key) {
  return key == "ae" || key == "awb" || key == "af" || key == "night" || key == "tuning" || key == "stages";
}

/// The same for a key of a view.
[[nodiscard]] constexpr bool is_live_view_key(std::string_view key) {
  return key == "eye" || key == "target" || key == "fov_deg" || key == "yaw_deg" || key == "pitch_deg" ||
         key == "mirror" || key == "guides" || key == "blend";
}

}  // namespace chorus
#pragma GCC visibility pop
