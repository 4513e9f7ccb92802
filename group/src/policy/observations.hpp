#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/internal/context/decision.hpp"

namespace chorus {

/// An observation for each camera, or null for one that is left out.
using Observations = std::span<const Observation* const>;

[[nodiscard]] inline bool is_present(const Observation* observation) { return observation != nullptr; }

/// What the policy decides from.
struct SetObservations {
  /// Each camera's newest observation. Null if the camera is missing.
  std::vector<const Observation*> latest;
  /// Whether that is held over from an earlier set, since the camera was not due. If not, it is fresh.
  std::vector<bool> held;
  Seconds elapsed{};  ///< Since the last decision.
};

}  // namespace chorus
