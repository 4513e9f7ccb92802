#pragma once

#include <map>

#include "chorus/group/rig.hpp"
#include "core/src/control/context.hpp"
#include "core/src/settings/value.hpp"
#include "group/src/overlap/overlap_map.hpp"
#include "group/src/stitch/matcher.hpp"
#include "sync/src/isp/isp_spec.hpp"

namespace chorus {

inline constexpr std::size_t most_cameras = 128;

enum class GroupMode { independent, shared, follow, stitch };
enum class Synchronisation { free, trigger, lock };

[[nodiscard]] std::string_view to_string(GroupMode mode);

struct RigCamera {
  CameraSpec spec;
  std::shared_ptr<const Source> source;
  std::string isp;  ///< Empty if any will do.
  int priority = 0;

  Duration deadline{};
  bool deadline_given = false;
  bool joined = true;
  std::shared_ptr<const ControlSettings> control;
  ImageFormat picture;
};

/// What a rig was made from, so that it can be read again with changes.
struct RigOrigin {
  struct Replacement {
    chorus_role role;
    std::string camera;  ///< Empty for all.
    std::shared_ptr<const AlgorithmFactory> factory;
  };

  std::filesystem::path path;
  bool on_disk = false;
  SettingValue file;
  std::vector<SettingValue> changes;
  std::map<std::filesystem::path, SettingValue> tunings;  ///< Each tuning file, as it was first read.
  std::vector<Replacement> replacements;
  std::shared_ptr<const DeviceFactory> devices;
  bool may_load_plugins = true;
};

/// A GStreamer pipeline that takes a camera's pictures, or the stitched view.
struct SinkSpec {
  std::optional<std::size_t> camera;
  std::string pipeline;
};

/// All that a rig file says.
struct RigSpec {
  std::string name;
  std::string label;  ///< Its file, for messages.
  double fps = 30;
  GroupMode mode = GroupMode::independent;
  std::size_t leader = 0;
  Synchronisation sync = Synchronisation::free;
  bool strict = false;
  bool feathered = false;
  std::optional<Surface> surface;
  StitchSettings stitch;
  AlgorithmChoice policy;
  std::vector<SinkSpec> sinks;
  std::vector<IspSpec> isps;

  // One entry for each camera.
  std::vector<std::string> names;
  std::vector<RigCamera> cameras;
  std::vector<CameraInfo> infos;
  std::vector<Sight> sights;

  std::shared_ptr<const Overlaps> overlaps;
  std::optional<OverlapMap> overlap_map;  ///< If that is where they came from.
  std::vector<std::string> warnings;

  RigOrigin origin;
  SettingValue resolved;  ///< The file with scene, changes, defaults and tuning files filled in.
  std::map<std::string, std::string> tuning_errors;  ///< By camera.
};

/// Reads a rig whose cameras have had `[defaults]` filled in, and whose `names` are known.
void read_rig(Section& file, const DeviceFactory& devices, RigSpec& rig);

}  // namespace chorus
