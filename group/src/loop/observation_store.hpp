#pragma once

#include <optional>
#include <vector>

#include "chorus/core/frame_set.hpp"
#include "group/src/loop/camera_loop.hpp"
#include "group/src/policy/observations.hpp"
#include "sync/internal/set_assembler.hpp"

namespace chorus {

/// What became of one camera in a set.
struct CameraResult {
  std::optional<Observation> observation;  ///< If its frame was measured.
  Loss loss = Loss::no_frame;              ///< If not, why.
  bool joined = true;
  std::optional<FramePhase> phase;  ///< If a frame arrived, and the camera runs at the rate of the sets.

  void arrived(const CapturedFrame& frame, Seconds set_period) {
    phase = is_same_rate(frame.period, set_period) ? std::optional(frame.phase) : std::nullopt;
  }
};

/// Keeps each camera's newest observation, and tells whether it is fresh, held or missing.
///
/// An observation is held while its camera is not expected to give another: it is slower than the sets, its frames are
/// shed, or its clock has slipped a set. A camera that loses a frame or leaves is missing until its next observation.
class ObservationStore {
 public:
  explicit ObservationStore(std::size_t cameras) : entries_(cameras) {}

  /// Takes the observations out of `results`.
  void update(SetIndex set, Time time, std::vector<CameraResult>& results);
  void clear() { entries_.assign(entries_.size(), {}); }

  /// For cameras that see the same light: if all fresh frames show a step of it, the held proposals take it too.
  void spread_light_step();

  [[nodiscard]] bool any_fresh() const;
  [[nodiscard]] bool any_present() const;
  /// The step of the light that a camera's fresh observation hides, or zero.
  [[nodiscard]] double light_step_ev(std::size_t camera) const;
  /// Whether the light has stepped up, and every fresh frame can be darkened without coming out unlike its neighbours.
  [[nodiscard]] bool all_can_hide_brighter_light() const;
  /// Whether an observation is held that was made before a set.
  [[nodiscard]] bool holds_any_before(SetIndex set) const;
  /// Valid until the next update.
  [[nodiscard]] SetObservations observations(Seconds elapsed) const;

 private:
  struct Entry {
    std::optional<Observation> observation;
    bool held = false;
    SetIndex set = 0;
    Time time;
  };
  std::vector<Entry> entries_;
};

}  // namespace chorus
