#pragma once

#include <string>
#include <vector>

#include "group/internal/rig_spec.hpp"

namespace chorus {

/// What the user should know of a sound rig: its sources' warnings, and each key that is given and does nothing.
[[nodiscard]] std::vector<std::string> find_warnings(const RigSpec& rig);

}  // namespace chorus
