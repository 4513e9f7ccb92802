#pragma once

#include <filesystem>

#include "chorus/core/values.hpp"
#include "chorus/hw/output.hpp"

namespace chorus {

/// A write that takes this long is blocked. A healthy SD card can pause for several seconds.
inline constexpr Seconds disk_stall_timeout{30};

/// Two hours of four cameras at 30 fps, so that only a run that is left going has its log rotated.
inline constexpr std::uintmax_t default_rotation_megabytes = 256;

enum class Save { last, all, none };

/// How a group's output folder is written.
struct OutputOptions {
  Save save = Save::last;
  WhenBehind when_behind = WhenBehind::wait;
  std::uintmax_t rotation_bytes = default_rotation_megabytes * 1'000'000;  ///< Of sets.jsonl; 0 never to rotate it.
  bool before_after = false;                                               ///< Whether to write before-after.png.
};

}  // namespace chorus
