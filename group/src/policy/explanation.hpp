#pragma once

#include <optional>
#include <string>

#include "group/internal/rig_spec.hpp"
#include "group/src/policy/observations.hpp"

namespace chorus {

/// Who had the last word in a decision of the group.
struct DecisionSources {
  std::optional<std::size_t> followed;
  std::optional<std::size_t> white_given_by;
  bool user_policy = false;
};

/// The policy's lines for the log hook: one for what the cameras have in common, and one for each camera.
[[nodiscard]] std::string explain_group(const RigSpec& rig, Observations voters, const DecisionSources& sources,
                                        const Decision& common);
[[nodiscard]] std::string explain_camera(const SetObservations& set, std::size_t camera, const Decision& decision,
                                         bool dissents);

}  // namespace chorus
