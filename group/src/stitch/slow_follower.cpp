#include "group/src/stitch/slow_follower.hpp"

#include "core/internal/base/smoothing.hpp"

namespace chorus {

LogGain SlowFollower::step(LogGain distance, Seconds elapsed) {
  // Longer than a camera's own exposure takes to come back from a passing light, and just under a set at 2 fps.
  constexpr Seconds patience{0.45};
  // Anything faster would be seen to move.
  constexpr double most_ev_per_second = 1.5;
  for (Sighting& sighting : recent_) {
    sighting.age += elapsed;
  }
  std::erase_if(recent_, [&](const Sighting& sighting) { return sighting.age > patience; });
  recent_.push_back({distance, {}});

  LogGain lowest = distance;
  LogGain highest = distance;
  for (const Sighting& sighting : recent_) {
    lowest = lesser_of(lowest, sighting.distance);
    highest = greater_of(highest, sighting.distance);
  }
  const LogGain lasting = clamped(LogGain{}, lowest, highest);
  const LogGain limit = LogGain{} + static_cast<float>(most_ev_per_second * elapsed.count());
  const LogGain step = clamped(lasting * static_cast<float>(smoothing_share(elapsed, time_constant_)), -limit, limit);
  for (Sighting& sighting : recent_) {
    sighting.distance -= step;
  }
  return step;
}

}  // namespace chorus
