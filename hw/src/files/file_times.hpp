#pragma once

#include "chorus/core/settings.hpp"
#include "hw/src/files/frame_files.hpp"
#include "hw/src/playback/footage.hpp"

namespace chorus {

/// What the numbers in a series' names stand for.
enum class Numbering { automatic, frames, order, seconds, milliseconds, microseconds, nanoseconds };

/// Reads the key `numbering`.
[[nodiscard]] Numbering read_numbering(Section& section);

/// Gives footage its clock and the time of each frame, and warns of any guess. Throws `InputError`.
void time_frames(const FrameFiles& files, Numbering numbering, Seconds camera_period, Footage& footage);

}  // namespace chorus
