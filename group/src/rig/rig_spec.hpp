#pragma once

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
  int passes = 1;
  Duration deadline{};
  bool deadline_given = false;
  bool joined = true;
  std::shared_ptr<const ControlSettings> control;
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
  std::vector<IspSpec> isps;

  // One entry for each camera.
  std::vector<std::string> names;
  std::vector<RigCamera> cameras;
  std::vector<CameraInfo> infos;
  std::vector<Sight> sights;

  std::shared_ptr<const Overlaps> overlaps;
  std::optional<OverlapMap> overlap_map;  ///< If that is where they came from.
  std::vector<std::string> warnings;
};

/// Reads a rig whose cameras have had `[defaults]` filled in, and whose `names` are known.
void read_rig(Section& file, const DeviceFactory& devices, RigSpec& rig);

}  // namespace chorus
