#pragma once

#include <span>

#include "core/internal/context/context.hpp"

namespace chorus {

/// One exposure for several cameras: the one that metering all their zones together would give.
///
/// A camera that drops out keeps its place relative to the others, and gives it up slowly, so the picture does not
/// jump.
class ExposurePool {
 public:
  explicit ExposurePool(std::size_t cameras) : members_(cameras) {}

  /// `voters` has one entry for each camera: null if it has no say in this set. At least one has.
  [[nodiscard]] ExposureGoal update(std::span<const Observation* const> voters);

 private:
  struct Member {
    double root_level = 0;  ///< The square root of the scene's level, in any unit.
    double headroom_ev = 0;
    double say = 0;
    double trust = 0;  ///< In its own metering; below 1 for a while after it was away.
  };

  std::vector<Member> members_;
};

/// The captures of cameras that render alike at `pooled`: each its own, as far as the spread allows.
/// `own` has one entry for each camera, null for one that gets the pooled capture.
[[nodiscard]] std::vector<TotalExposure> spread_captures(const ExposureGoal& pooled,
                                                         std::span<const Observation* const> own, double max_spread_ev);

}  // namespace chorus
