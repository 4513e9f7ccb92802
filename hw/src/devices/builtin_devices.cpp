#include "hw/src/devices/builtin_devices.hpp"

#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/sensor/external.hpp"
#include "hw/src/files/files_source.hpp"
#include "hw/src/gstreamer/video_source.hpp"
#include "hw/src/recording/replay_source.hpp"
#include "hw/src/sim/sim_source.hpp"
#include "hw/src/v4l2/v4l2_source.hpp"

namespace chorus {
namespace {

class BuiltinDevices final : public DeviceFactory {
 public:
  BuiltinDevices(int threads, std::shared_ptr<Kernel> kernel)
      : workers_(std::make_shared<const Workers>(threads)), kernel_(std::move(kernel)) {}

  [[nodiscard]] SourceReader read_rig(Section& rig, std::span<const std::string> camera_names) const override {
    SceneSettings scene_settings = default_scene_settings();
    rig.table({"scene", "What simulated cameras look at."},
              [&](Section& section) { read_scene_settings(section, scene_settings); });
    return [scene_settings, events = read_events(rig, camera_names), workers = workers_, kernel = kernel_](
               Section& section, const CameraSpec& camera) {
      enum class Type { unknown, files, sim, v4l2, gstreamer, recording, external };
      Type type = Type::unknown;
      if (!section.choice(
              {"type", "Where frames come from. `external` cameras are run by the caller of a `Stepper`.", true}, type,
              {{"files", Type::files},
               {"sim", Type::sim},
               {"v4l2", Type::v4l2},
               {"gstreamer", Type::gstreamer},
               {"recording", Type::recording},
               {"external", Type::external}})) {
        section.skip_rest();
      }
      const EventSchedule schedule(events, camera.name, camera.period);
      if (type != Type::sim && type != Type::unknown && schedule.has_faults()) {
        section.refuse("type", "cannot have the faults of an [[event]], which only \"sim\" can");
      }
      std::shared_ptr<const Source> source;
      section.when(type == Type::files, "files", [&](Section& s) { source = read_files_source(s, camera, workers); });
      section.when(type == Type::sim, "sim",
                   [&](Section& s) { source = read_sim_source(s, camera, scene_settings, schedule, workers); });
      section.when(type == Type::v4l2, "v4l2",
                   [&](Section& s) { source = read_v4l2_source(s, camera, kernel, workers); });
      section.when(type == Type::gstreamer, "gstreamer",
                   [&](Section& s) { source = read_video_source(s, camera, workers); });
      section.when(type == Type::recording, "recording",
                   [&](Section& s) { source = read_replay_source(s, camera, workers); });
      section.when(type == Type::external, "external", [&](Section& s) { source = read_external_source(s, camera); });
      return source;
    };
  }

  [[nodiscard]] Image read_picture(const std::filesystem::path& path) const override {
    return chorus::read_picture(path);
  }

 private:
  std::shared_ptr<const Workers> workers_;
  std::shared_ptr<Kernel> kernel_;
};

}  // namespace

std::shared_ptr<const DeviceFactory> builtin_devices(int threads, std::shared_ptr<Kernel> kernel) {
  return std::make_shared<const BuiltinDevices>(threads, std::move(kernel));
}

std::shared_ptr<const DeviceFactory> builtin_devices(int threads) { return builtin_devices(threads, real_kernel()); }

}  // namespace chorus
