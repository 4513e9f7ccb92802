#pragma once

#include "hw/src/devices/opened_input.hpp"
#include "hw/src/playback/timeline.hpp"

namespace chorus {

/// Reads a source of type `gstreamer`, and its first frame.
[[nodiscard]] OpenedInput read_video_source(Section& section, const CameraSpec& camera, Timeline& timeline,
                                            std::shared_ptr<const Workers> workers);

}  // namespace chorus
