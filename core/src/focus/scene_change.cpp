#include "core/src/focus/scene_change.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {
namespace {

// After a move, the lens needs this long to stop ringing, and the sensor this many frames to show it.
constexpr Seconds lens_settling_time{0.1};
constexpr int lens_settling_frames = 3;
// A smaller change of sharpness is noise or a change of light, and is not worth a visible search.
constexpr double least_change_ev = 0.2;
// While sharpness changes faster than this, the scene is still moving.
constexpr double steady_ev_per_second = 2.1;
// A change that is over sooner than this was something passing by.
constexpr Seconds confirmation_time{0.1};

}  // namespace

void SceneChangeDetector::restart() {
  frames_at_rest_ = 0;
  time_at_rest_ = {};
  changed_for_ = {};
  reference_ev_ = last_ev_;
}

void SceneChangeDetector::track_lens(bool at_rest, Seconds elapsed) {
  time_at_rest_ = at_rest && frames_at_rest_ > 0 ? time_at_rest_ + elapsed : Seconds{};
  frames_at_rest_ = at_rest ? frames_at_rest_ + 1 : 0;
}

bool SceneChangeDetector::update(double sharpness, Seconds elapsed) {
  const std::optional<Seconds> interval = decimator_.pick(elapsed);
  if (!interval) {
    return false;
  }
  const double now_ev = std::log2(sharpness);
  if (frames_at_rest_ <= lens_settling_frames || !has_lasted(time_at_rest_, lens_settling_time, elapsed)) {
    reference_ev_ = now_ev;
  }
  // However slow the camera, the frame in which a change first shows does not count as steady.
  const bool steady = std::abs(now_ev - last_ev_) < std::min(steady_ev_per_second * interval->count(), least_change_ev);
  last_ev_ = now_ev;
  const bool changed = steady && std::abs(change_ev()) > least_change_ev;
  changed_for_ = changed ? changed_for_ + *interval : Seconds{};
  return changed && has_lasted(changed_for_, confirmation_time, *interval);
}

}  // namespace chorus
