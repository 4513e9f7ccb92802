#pragma once

#include "core/src/base/frame_timing.hpp"

namespace chorus {

/// Tells continuous focus when to search again: once sharpness has changed, and has then stayed steady.
/// It waits for the change to end because a search through a moving scene finds nothing.
class SceneChangeDetector {
 public:
  /// Call when a search ends. The sharpness once the lens has settled becomes the reference.
  void restart();
  /// Call for every frame.
  void track_lens(bool at_rest, Seconds elapsed);
  /// Call for every frame between searches. Returns whether the scene has changed.
  [[nodiscard]] bool update(double sharpness, Seconds elapsed);

  /// How far the last sharpness was from the reference.
  [[nodiscard]] double change_ev() const { return last_ev_ - reference_ev_; }

 private:
  FrameDecimator decimator_;
  long frames_at_rest_ = 0;
  Seconds time_at_rest_{};  ///< From the first of those frames to the latest.
  double reference_ev_ = 0;
  double last_ev_ = 0;
  Seconds changed_for_{};
};

}  // namespace chorus
