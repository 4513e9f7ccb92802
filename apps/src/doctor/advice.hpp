#pragma once

#include "apps/src/doctor/findings.hpp"

namespace chorus {

/// What to change, one sentence for each thing. Empty if the rig is as its devices are.
[[nodiscard]] std::vector<std::string> advice_for(const Rig& rig, const Findings& findings);

}  // namespace chorus
