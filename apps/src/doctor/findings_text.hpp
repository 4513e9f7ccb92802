#pragma once

#include "apps/src/doctor/findings.hpp"

namespace chorus {

/// Each figure beside what the rig expects, and then what to change.
[[nodiscard]] std::string findings_text(const Rig& rig, const Findings& findings);

}  // namespace chorus
