#include "hw/src/devices/scene_warnings.hpp"

#include <algorithm>

namespace chorus {
namespace {

/// Another source, with more warnings.
class WarnedSource final : public Source {
 public:
  WarnedSource(std::shared_ptr<const Source> source, const std::vector<std::string>& warnings)
      : source_(std::move(source)), info_(source_->info()) {
    info_.warnings.insert(info_.warnings.end(), warnings.begin(), warnings.end());
  }

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override { return source_->open_sensor(); }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& isp) const override { return source_->open_isp(isp); }
  [[nodiscard]] std::unique_ptr<Meter> open_meter() const override { return source_->open_meter(); }

 private:
  std::shared_ptr<const Source> source_;
  SourceInfo info_;
};

}  // namespace

void SceneWarnings::note_events(std::vector<Event> events, std::span<const std::string> camera_names) {
  events_ = std::move(events);
  last_camera_ = camera_names.empty() ? "" : camera_names.back();
}

void SceneWarnings::note_scene(const Section& scene, double mains_hz) {
  has_scene_ = true;
  has_subject_ = scene.has("subject");
  has_idle_flicker_depth_ = scene.has("flicker_depth") && mains_hz == 0;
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
  if (!any_simulated_focus_) {
    const std::string reason = "is in a rig where no simulated camera has motors.focus";
    warn_if(has_subject_, reason, "scene.subject");
    warn_if(std::ranges::any_of(events_, [](const Event& event) { return event.subject.has_value(); }), reason,
            "event.subject");
  }
  return warnings;
}

std::shared_ptr<const Source> SceneWarnings::attach(std::shared_ptr<const Source> source, const CameraSpec& camera,
                                                    bool simulated) {
  any_simulated_ = any_simulated_ || simulated;
  any_simulated_focus_ = any_simulated_focus_ || (simulated && camera.motors && camera.motors->focus);
  std::vector<std::string> warnings = camera.name == last_camera_ ? of_whole_rig() : std::vector<std::string>();
  const auto is_own_headlight = [&](const Event& event) { return event.headlight && event.camera == camera.name; };
  if (!simulated && std::ranges::any_of(events_, is_own_headlight)) {
    warnings.emplace_back("is not simulated, so its event.headlight does nothing");
  }
  if (!source || warnings.empty()) {
    return source;
  }
  return std::make_shared<const WarnedSource>(std::move(source), warnings);
}

}  // namespace chorus
