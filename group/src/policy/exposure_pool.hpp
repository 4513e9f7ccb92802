#pragma once

#include <vector>

#include "group/src/policy/observations.hpp"

namespace chorus {

/// One exposure for several cameras: the one that metering all their zones together would give.
///
/// A camera that goes missing keeps its level relative to the others, and its weight fades slowly. So the picture does
/// not jump.
class ExposurePool {
 public:
  explicit ExposurePool(std::size_t cameras) : members_(cameras) {}

  /// At least one of `voters` is present.
  [[nodiscard]] ExposureGoal update(Observations voters, Seconds elapsed);

 private:
  struct Member {
    double root_level = 0;  ///< The square root of the scene's level, in any unit.
    double headroom_ev = 0;
    double weight = 0;
    double trust = 0;  ///< In its own metering; below 1 for a while after it was missing.
  };

  /// By what factor the trusted cameras' root levels have changed. Nothing if no camera is trusted.
  [[nodiscard]] std::optional<double> common_change(Observations voters) const;

  std::vector<Member> members_;
};

/// The captures of cameras that render alike at `pooled`: each its own, as far as the spread allows.
/// A camera that is left out of `cameras` gets the pooled capture.
[[nodiscard]] std::vector<TotalExposure> spread_captures(const ExposureGoal& pooled, Observations cameras,
                                                         double max_spread_ev);

}  // namespace chorus
