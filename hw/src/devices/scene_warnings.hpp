#pragma once

#include "chorus/core/devices.hpp"
#include "hw/src/sim/events.hpp"

namespace chorus {

/// Finds the keys of `[scene]` and `[[event]]` that do nothing in a rig. That depends on all its cameras, and only a
/// source can carry a warning, so the last camera's source gets them.
class SceneWarnings {
 public:
  /// Notes which keys the `[scene]` table gives.
  void note_scene(const Section& scene, double mains_hz);
  void note_events(std::vector<Event> events, std::span<const std::string> camera_names);
  /// Call it for each camera in turn. Returns the source, with warnings added if there are any for it.
  [[nodiscard]] std::shared_ptr<const Source> attach(std::shared_ptr<const Source> source, const CameraSpec& camera,
                                                     bool simulated);

 private:
  [[nodiscard]] std::vector<std::string> of_whole_rig() const;

  std::vector<Event> events_;
  std::string last_camera_;
  bool has_scene_ = false;
  bool has_subject_ = false;
  bool has_idle_flicker_depth_ = false;
  bool any_simulated_ = false;
  bool any_simulated_focus_ = false;
};

}  // namespace chorus
