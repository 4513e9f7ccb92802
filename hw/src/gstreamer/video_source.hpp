#pragma once

#include "chorus/core/devices.hpp"
#include "hw/src/isp/workers.hpp"

namespace chorus {

/// Reads a source of type `gstreamer`, and its first frame. Returns null after refusing a key.
[[nodiscard]] std::shared_ptr<const Source> read_video_source(Section& section, const CameraSpec& camera,
                                                              std::shared_ptr<const Workers> workers);

}  // namespace chorus
