#pragma once

#include "hw/src/devices/opened_input.hpp"
#include "hw/src/playback/timeline.hpp"

namespace chorus {

/// Reads a source of type `files`, and the first of its files.
[[nodiscard]] OpenedInput read_files_source(Section& section, const CameraSpec& camera, Timeline& timeline,
                                            std::shared_ptr<const Workers> workers);

}  // namespace chorus
