#pragma once

#include "apps/src/doctor/findings.hpp"

namespace chorus {

/// Streams a rig for some sets, then times its ISPs and drives each raw sensor alone. Throws `InputError` if the rig
/// does not fit its ISPs. A device's failure is one of the findings.
[[nodiscard]] Findings examine(const Rig& rig, std::int64_t sets);

}  // namespace chorus
