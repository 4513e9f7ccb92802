#pragma once

#include "group/src/policy/observations.hpp"

namespace chorus {

/// The frequency of light that the cameras have the most evidence for, taken together.
[[nodiscard]] FlickerSighting pooled_flicker(Observations cameras);

}  // namespace chorus
