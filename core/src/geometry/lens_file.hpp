#pragma once

#include <filesystem>

#include "core/internal/geometry/optics.hpp"

namespace chorus {

/// Fills `lens` from OpenCV FileStorage or ROS camera_info YAML. `model_given` says that the rig chose
/// `lens.model`, which settles files that do not name theirs. Throws `InputError`.
void read_lens_file(const std::filesystem::path& path, bool model_given, Lens& lens);

}  // namespace chorus
