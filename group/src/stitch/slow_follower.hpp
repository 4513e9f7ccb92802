#pragma once

#include <vector>

#include "chorus/core/values.hpp"
#include "group/src/stitch/log_gain.hpp"

namespace chorus {

/// Follows a target slowly, and only as far as the target has stayed away for about half a second. So a camera's
/// exposure may step and come back, or hunt, without moving what follows it.
class SlowFollower {
 public:
  explicit SlowFollower(Seconds time_constant) : time_constant_(time_constant) {}

  /// Takes how far away the target is, and returns the step towards it.
  [[nodiscard]] LogGain step(LogGain distance, Seconds elapsed);

 private:
  struct Sighting {
    LogGain distance;  ///< From where the follower is now.
    Seconds age;
  };

  Seconds time_constant_;
  std::vector<Sighting> recent_;
};

}  // namespace chorus
