#pragma once

#include <vector>

#include "group/src/policy/observations.hpp"
#include "group/src/stitch/patch_meter.hpp"

namespace chorus {

/// Describes each camera's frame to the matcher: its statistics, and what the ISP makes of them before any correction.
class PatchViews {
 public:
  explicit PatchViews(std::size_t cameras) : levels_(cameras) {}

  /// `rendering` has the brightness and the white point of the group.
  [[nodiscard]] std::vector<View> update(const SetObservations& set, std::span<const ZoneLayout> layouts,
                                         const Decision& rendering);

 private:
  [[nodiscard]] bool light_is_steady(const SetObservations& set);

  bool any_held_so_far_ = false;
  std::vector<double> levels_;  ///< Of each camera's last frame.
};

}  // namespace chorus
