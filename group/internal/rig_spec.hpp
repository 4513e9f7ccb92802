#pragma once

#include <algorithm>
#include <map>

#include "chorus/group/rig.hpp"
#include "core/internal/calibration/lens_files.hpp"
#include "core/internal/context/control_settings.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "group/internal/overlap_map.hpp"
#include "group/internal/stitch_settings.hpp"
#include "sync/internal/isp_spec.hpp"

#pragma GCC visibility push(default)
namespace chorus {

inline constexpr std::size_t most_cameras = 128;

enum class Synchronisation { free, trigger, lock };

/// Whose statistics a set is rendered from, where there is a choice.
enum class RenderFrom { own_set, previous_set };

/// One table of `[[change]]`.
struct ScheduledChange {
  std::int64_t set = 0;
  std::optional<SettingValue> settings;                      ///< Nothing if cameras only leave or join.
  std::vector<std::pair<std::string, SettingValue>> joined;  ///< The cameras' names, and their `joined` keys.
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
  /// By camera: the keys that typed calls have set. They overrule even what `[defaults]` and tuning files fill in.
  std::map<std::string, SettingValue> overrides;
  std::shared_ptr<const std::vector<ScheduledChange>> schedule;  ///< By rising set.
  std::map<std::filesystem::path, SettingValue> tunings;         ///< Each tuning file, as it was first read.
  LensFiles lens_files;
  std::vector<Replacement> replacements;
  std::shared_ptr<const DeviceFactory> devices;
  bool may_load_plugins = true;
};

/// How a group estimates one white point, from what its cameras' settings say together.
struct GroupWhiteSettings {
  AwbSettings awb;
  ColourModel colour;
};

/// All that a rig file says.
struct RigSpec : RigDescription {
  double fps = 30;
  GroupMode mode = GroupMode::independent;
  std::size_t leader = 0;
  Synchronisation sync = Synchronisation::free;
  RenderFrom render_from = RenderFrom::own_set;
  bool strict = false;
  StitchSettings stitch;
  AlgorithmChoice policy;
  std::vector<IspSpec> isps;
  std::vector<IspDevice> isp_devices;     ///< One for each of those.
  std::optional<OverlapMap> overlap_map;  ///< If the overlaps came from one.

  // These follow from the rest.
  GroupWhiteSettings white;
  std::vector<bool> night_mode_given;  ///< For each camera.
  std::vector<std::string> warnings;

  RigOrigin origin;
  std::map<std::string, std::string> tuning_errors;      ///< By camera.
  std::map<std::string, LensFileOutcome> lens_outcomes;  ///< By camera.
};

[[nodiscard]] inline bool is_raw(const RigCamera& camera) {
  return camera.source->info().format.layout == PixelLayout::bayer;
}

/// Whether a processed camera has the controls by which a group can run its exposure.
[[nodiscard]] inline bool can_be_taken_over(const RigCamera& camera) {
  return !is_raw(camera) && camera.source->info().manual_range;
}

[[nodiscard]] inline bool sees_raw_colour(const RigCamera& camera) {
  return is_raw(camera) && camera.source->info().format.bayer != BayerOrder::mono;
}

/// The frame period of the fastest camera, which is that of the sets.
[[nodiscard]] inline Seconds shortest_period(const RigSpec& rig) {
  return std::ranges::min_element(rig.cameras, {}, [](const RigCamera& camera) { return camera.spec.period; })
      ->spec.period;
}

/// The sets that the longest sequence or recording lasts. Stills and simulations have one or none.
[[nodiscard]] inline std::int64_t longest_footage(const RigSpec& rig) {
  const auto sets = [](const RigCamera& camera) { return camera.source->info().frames; };
  return sets(*std::ranges::max_element(rig.cameras, {}, sets));
}

/// Whether a camera's rendering depends on other cameras' frames.
[[nodiscard]] inline bool decides_together(const RigSpec& rig) {
  return rig.mode != GroupMode::independent || rig.policy.factory != nullptr;
}

/// The first camera whose frames cannot be measured ahead of its ISP, or null.
[[nodiscard]] inline const RigCamera* camera_without_meter(const RigSpec& rig) {
  const auto found =
      std::ranges::find_if(rig.cameras, [](const RigCamera& camera) { return !camera.source->open_meter(); });
  return found != rig.cameras.end() ? &*found : nullptr;
}

/// Reads a rig whose cameras have had `[defaults]` filled in, and whose `names` are known.
void read_rig(Section& file, const DeviceFactory& devices, RigSpec& rig);

}  // namespace chorus
#pragma GCC visibility pop
