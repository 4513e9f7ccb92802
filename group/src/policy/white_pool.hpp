#pragma once

#include <optional>
#include <vector>

#include "core/internal/white_balance/auto_white_balance.hpp"
#include "group/internal/rig_spec.hpp"
#include "group/src/policy/observations.hpp"

namespace chorus {

/// One white point for several cameras: the first that is given by hand or by a user's algorithm, or else an estimate
/// from the zones of all.
class WhitePool {
 public:
  void configure(const RigSpec& rig);

  /// At least one of `voters` is present.
  [[nodiscard]] WhitePoint update(Observations voters, Seconds elapsed);

  /// Why the last update decided as it did.
  [[nodiscard]] std::string explain() const { return estimator_.explain(); }

  /// The camera whose white point is given, if any. It stays so while that camera is missing.
  [[nodiscard]] std::optional<std::size_t> given_by() const;

 private:
  void gather_colours(Observations voters);

  GroupWhiteSettings settings_;
  std::vector<std::optional<WhitePoint>> given_;
  std::vector<bool> sees_colour_;
  std::vector<std::shared_ptr<const SceneColours>> sources_;  ///< Each camera's part of `colours_`.
  SceneColours colours_;
  AutoWhiteBalance estimator_;
};

}  // namespace chorus
