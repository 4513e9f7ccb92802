#include "hw/src/devices/builtin_devices.hpp"

#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/sensor/external.hpp"
#include "hw/src/devices/redescribed_source.hpp"
#include "hw/src/devices/rig_isps.hpp"
#include "hw/src/devices/scene_warnings.hpp"
#include "hw/src/files/files_source.hpp"
#include "hw/src/framing/framing_keys.hpp"
#include "hw/src/framing/shared_inputs.hpp"
#include "hw/src/gstreamer/video_source.hpp"
#include "hw/src/recording/replay_source.hpp"
#include "hw/src/sim/sim_source.hpp"
#include "hw/src/v4l2/v4l2_source.hpp"

namespace chorus {
namespace {

/// Reads the `source` tables of one rig, in the order of its cameras.
class BuiltinSourceReader {
 public:
  BuiltinSourceReader(Section& rig, std::span<const std::string> camera_names, std::shared_ptr<const Workers> workers,
                      V4l2Devices v4l2, std::shared_ptr<HardwareIsps> hardware)
      : last_camera_(camera_names.empty() ? "" : camera_names.back()),
        workers_(std::move(workers)),
        v4l2_(std::move(v4l2)),
        isps_(rig, std::move(hardware), workers_),
        shared_inputs_(rig, v4l2_.kernel) {
    rig.table({"scene", "What simulated cameras look at."}, [&](Section& section) {
      read_scene_settings(section, scene_);
      scene_warnings_.note_scene(section, scene_.mains_hz);
    });
    events_ = read_events(rig, camera_names);
    scene_warnings_.note_events(events_);
  }

  std::shared_ptr<const Source> operator()(Section& section, const CameraSpec& camera) {
    const Type type = read_type(section);
    const EventSchedule schedule(events_, camera.name, camera.period);
    if (type != Type::sim && type != Type::unknown && schedule.has_faults()) {
      section.refuse("type", "cannot have the faults of an [[event]], which only \"sim\" can");
    }
    std::shared_ptr<const Source> source;
    if (type == Type::files || type == Type::v4l2 || type == Type::gstreamer || section.describing()) {
      source = read_framed_source(section, type, camera);
    }
    section.when(type == Type::sim, "sim",
                 [&](Section& s) { source = read_sim_source(s, camera, scene_, schedule, workers_); });
    section.when(type == Type::recording, "recording",
                 [&](Section& s) { source = read_replay_source(s, camera, workers_); });
    section.when(type == Type::external, "external", [&](Section& s) { source = read_external_source(s, camera); });
    if (!source) {
      return nullptr;
    }
    const SourceInfo& info = source->info();
    const bool plays_files = type == Type::files || (type == Type::gstreamer && !info.live);
    timeline_->note_camera(info.period.value_or(camera.period), !plays_files);
    return with_findings(isps_.serve(std::move(source), camera, type == Type::v4l2), camera, type == Type::sim);
  }

 private:
  enum class Type { unknown, files, sim, v4l2, gstreamer, recording, external };

  static Type read_type(Section& section) {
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
    return type;
  }

  OpenedInput read_input(Section& section, Type type, const CameraSpec& camera, bool shared) {
    OpenedInput input;
    section.when(type == Type::files, "files",
                 [&](Section& s) { input = read_files_source(s, camera, *timeline_, workers_); });
    section.when(type == Type::v4l2, "v4l2",
                 [&](Section& s) { input.source = read_v4l2_source(s, camera, shared, v4l2_, workers_); });
    section.when(type == Type::gstreamer, "gstreamer",
                 [&](Section& s) { input = read_video_source(s, camera, *timeline_, workers_); });
    return input;
  }

  std::shared_ptr<const Source> read_framed_source(Section& section, Type type, const CameraSpec& camera) {
    FramingKeys keys;
    section.when(true, "files, v4l2, gstreamer", [&](Section& s) { keys = read_framing_keys(s); });
    const OpenedInput input = shared_inputs_.input_for(
        section, camera, [&](bool shared) { return read_input(section, type, camera, shared); });
    return input.source && section.sound() ? apply_framing_keys(section, keys, camera, input) : nullptr;
  }

  // What depends on all cameras goes with the last, since only a source can carry it.
  std::shared_ptr<const Source> with_findings(std::shared_ptr<const Source> source, const CameraSpec& camera,
                                              bool simulated) {
    SourceInfo info = source->info();
    const auto warn = [&](const std::vector<std::string>& warnings) {
      info.warnings.insert(info.warnings.end(), warnings.begin(), warnings.end());
    };
    warn(scene_warnings_.of_camera(camera, simulated));
    if (camera.name == last_camera_) {
      warn(scene_warnings_.of_whole_rig());
      warn(timeline_->warnings());
      info.frames = std::max(info.frames, timeline_->sets());
    }
    return std::make_shared<const RedescribedSource>(std::move(source), std::move(info));
  }

  std::string last_camera_;
  std::shared_ptr<Timeline> timeline_ = std::make_shared<Timeline>();
  std::shared_ptr<const Workers> workers_;
  V4l2Devices v4l2_;
  RigIsps isps_;
  SharedInputs shared_inputs_;
  SceneSettings scene_ = default_scene_settings();
  std::vector<Event> events_;
  SceneWarnings scene_warnings_;
};

class BuiltinDevices final : public DeviceFactory {
 public:
  BuiltinDevices(int threads, const ThreadOptions& options, std::shared_ptr<Kernel> kernel)
      : workers_(std::make_shared<const Workers>(threads, options)),
        v4l2_{kernel},
        hardware_(std::make_shared<HardwareIsps>(std::move(kernel))) {}

  [[nodiscard]] SourceReader read_rig(Section& rig, std::span<const std::string> camera_names) const override {
    return BuiltinSourceReader(rig, camera_names, workers_, v4l2_, hardware_);
  }

  [[nodiscard]] IspDevice read_isp(Section& isp) const override { return hardware_->read(isp); }

  [[nodiscard]] Image read_picture(const std::filesystem::path& path) const override {
    return chorus::read_picture(path);
  }

 private:
  std::shared_ptr<const Workers> workers_;
  V4l2Devices v4l2_;
  std::shared_ptr<HardwareIsps> hardware_;
};

}  // namespace

std::shared_ptr<const DeviceFactory> builtin_devices(int threads, std::shared_ptr<Kernel> kernel) {
  return std::make_shared<const BuiltinDevices>(threads, ThreadOptions{}, std::move(kernel));
}

std::shared_ptr<const DeviceFactory> builtin_devices(int threads) { return builtin_devices(threads, real_kernel()); }

std::shared_ptr<const DeviceFactory> builtin_devices(int threads, const ThreadOptions& options) {
  return std::make_shared<const BuiltinDevices>(threads, options, real_kernel());
}

}  // namespace chorus
