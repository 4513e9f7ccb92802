#pragma once

#include "chorus/core/devices.hpp"
#include "hw/src/sim/events.hpp"

namespace chorus {

/// Finds the keys of `[scene]` and `[[event]]` that do nothing in a rig.
class SceneWarnings {
 public:
  /// Notes which keys the `[scene]` table gives.
  void note_scene(const Section& scene, double mains_hz);
  void note_events(std::vector<Event> events) { events_ = std::move(events); }
  /// Call it for each camera in turn.
  [[nodiscard]] std::vector<std::string> of_camera(const CameraSpec& camera, bool simulated);
  /// Call it after the last camera.
  [[nodiscard]] std::vector<std::string> of_whole_rig() const;

 private:
  std::vector<Event> events_;
  bool has_scene_ = false;
  bool has_subject_ = false;
  bool has_idle_flicker_depth_ = false;
  bool has_idle_flicker_duty_ = false;
  bool any_simulated_ = false;
  bool any_simulated_focus_ = false;
};

}  // namespace chorus
