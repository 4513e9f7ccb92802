#pragma once

#include "chorus/core/devices.hpp"
#include "hw/src/isp/workers.hpp"

namespace chorus {

/// Reads a source of type `files`, and the first of its files. Returns null after refusing a key.
[[nodiscard]] std::shared_ptr<const Source> read_files_source(Section& section, const CameraSpec& camera,
                                                              std::shared_ptr<const Workers> workers);

}  // namespace chorus
