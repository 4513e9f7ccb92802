#pragma once

#include <optional>
#include <vector>

#include "group/src/actors/messages.hpp"
#include "group/src/loop/group_loop.hpp"

namespace chorus {

/// A frame that is kept from its ISP until it is known how to render it.
struct HeldFrame {
  std::size_t camera = 0;
  FrameArrival arrival;
  Time deadline;
  Time release_by;  ///< Any later, and the ISP could miss a deadline.
};

/// All that the coordinator knows of a set, from its first frame until it goes to the consumer.
struct OpenSet {
  OpenSet(Rig measured_under, RenderingNeeds rendering_needs);

  /// Notes a frame that has joined the set. Until its ISP has finished, it counts as lost to its deadline.
  void add_arrival(std::size_t camera, const FrameArrival& arrival, Time epoch, Seconds set_period);
  void add_measurement(std::size_t camera, MeasureResult result);
  void add_picture(std::size_t camera, ProcessResult result);

  /// What the group decides from. `set` says what became of the frames that have not arrived.
  [[nodiscard]] std::vector<CameraResult> take_results(const SetAssembler::Closed& set,
                                                       const std::vector<bool>& joined);
  /// What the consumer gets.
  [[nodiscard]] std::vector<CameraFrame> take_frames(const SetAssembler::Closed& set, const std::vector<bool>& joined);

  /// When the first of the held frames must be released, or `Time::max()`.
  [[nodiscard]] Time next_release() const;

  Rig settings;  ///< That its frames are measured under.
  RenderingNeeds needs;
  std::optional<SetRendering> rendering;  ///< Fixed before the first frame is released, so that all render alike.
  std::vector<HeldFrame> held;
  Time give_up = Time::max();  ///< From then on, the group decides without the frames that are overdue.
  bool decided = false;
  std::vector<Notice> notices;  ///< That came of deciding.

  // One entry for each camera.
  std::vector<CameraFrame> frames;
  std::vector<CameraResult> results;
  std::vector<std::optional<Loss>> meter_losses;
  std::vector<std::optional<Loss>> absences;  ///< Why the camera has no frame, if its source has said so.

  Time last_measured = Time::min();
};

}  // namespace chorus
