#include "hw/src/devices/scene_warnings.hpp"

#include <algorithm>

namespace chorus {

void SceneWarnings::note_scene(const Section& scene, double mains_hz) {
  has_scene_ = true;
  has_subject_ = scene.has("subject");
  has_idle_flicker_depth_ = scene.has("flicker_depth") && mains_hz == 0;
  has_idle_flicker_duty_ = scene.has("flicker_duty") && mains_hz == 0;
}

std::vector<std::string> SceneWarnings::of_whole_rig() const {
  std::vector<std::string> warnings;
  const auto warn_if = [&](bool given, const std::string& reason, const char* key) {
    if (given) {
      warnings.push_back(reason + ", so " + key + " does nothing");
    }
  };
  if (!any_simulated_) {
    const std::string reason = "is not simulated, and neither is any other";
    warn_if(has_scene_, reason, "[scene]");
    warn_if(!events_.empty(), reason, "[[event]]");
    return warnings;
  }
  warn_if(has_idle_flicker_depth_, "is in a scene without scene.mains_hz", "scene.flicker_depth");
  warn_if(has_idle_flicker_duty_, "is in a scene without scene.mains_hz", "scene.flicker_duty");
  if (!any_simulated_focus_) {
    const std::string reason = "is in a rig where no simulated camera has motors.focus";
    warn_if(has_subject_, reason, "scene.subject");
    warn_if(std::ranges::any_of(events_, [](const Event& event) { return event.subject.has_value(); }), reason,
            "event.subject");
  }
  return warnings;
}

std::vector<std::string> SceneWarnings::of_camera(const CameraSpec& camera, bool simulated) {
  any_simulated_ = any_simulated_ || simulated;
  any_simulated_focus_ = any_simulated_focus_ || (simulated && camera.motors && camera.motors->focus);
  const auto is_own_headlight = [&](const Event& event) { return event.headlight && event.camera == camera.name; };
  if (!simulated && std::ranges::any_of(events_, is_own_headlight)) {
    return {"is not simulated, so its event.headlight does nothing"};
  }
  return {};
}

}  // namespace chorus
