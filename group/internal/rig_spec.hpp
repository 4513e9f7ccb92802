#pragma once

#include <map>

#include "chorus/group/rig.hpp"
#include "core/internal/context/control_settings.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "group/internal/overlap_map.hpp"
#include "group/internal/stitch_settings.hpp"
#include "sync/internal/isp_spec.hpp"

#pragma GCC visibility push(default)
namespace chorus {

inline constexpr std::size_t most_cameras = 128;

enum class GroupMode { independent, shared, follow, stitch };
enum class Synchronisation { free, trigger, lock };

[[nodiscard]] std::string_view to_string(GroupMode mode);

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

/// All that a rig file says.
struct RigSpec : RigDescription {
  double fps = 30;
  GroupMode mode = GroupMode::independent;
  std::size_t leader = 0;
  Synchronisation sync = Synchronisation::free;
  bool strict = false;
  StitchSettings stitch;
  AlgorithmChoice policy;
  std::vector<IspSpec> isps;
  std::optional<OverlapMap> overlap_map;  ///< If the overlaps came from one.
  std::vector<std::string> warnings;

  RigOrigin origin;
  std::map<std::string, std::string> tuning_errors;  ///< By camera.
};

/// Reads a rig whose cameras have had `[defaults]` filled in, and whose `names` are known.
void read_rig(Section& file, const DeviceFactory& devices, RigSpec& rig);

}  // namespace chorus
#pragma GCC visibility pop
