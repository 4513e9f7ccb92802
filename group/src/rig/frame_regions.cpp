#include "group/src/rig/frame_regions.hpp"

#include <algorithm>

#include "group/src/rig/inactive_keys.hpp"

namespace chorus {
namespace {

bool gives_any(const SettingValue* table, std::initializer_list<const char*> keys) {
  return table != nullptr && std::ranges::any_of(keys, [&](const char* key) {
           const SettingValue* value = find_dotted(*table, key);
           return value != nullptr && (value->kind != SettingValue::Kind::flag || value->flag);
         });
}

bool camera_names_places(const SettingValue* camera) {
  return gives_any(camera, {"mask", "ae.region", "ae.weights", "af.window", "stages.crop", "stages.flip_horizontal",
                            "stages.flip_vertical", "tuning.meshes", "tuning.defects"});
}

bool group_names_places(const SettingValue* group, const std::string& camera) {
  const auto has_camera = [&](const SettingValue& overlap) {
    const SettingValue* cameras = overlap.find("cameras");
    return cameras != nullptr && std::ranges::count(cameras->items, camera, &SettingValue::text) > 0;
  };
  const SettingValue* overlaps = group != nullptr ? group->find("overlap") : nullptr;
  return gives_any(group, {"overlap_map", "stitch.learned"}) ||
         (overlaps != nullptr && std::ranges::any_of(overlaps->items, has_camera));
}

/// For a table of `[scenes]` or of `[[change]]`.
bool change_names_places(const SettingValue& change, const std::string& camera) {
  const SettingValue* cameras = change.find("camera");
  return group_names_places(change.find("group"), camera) || camera_names_places(change.find("defaults")) ||
         (cameras != nullptr && camera_names_places(cameras->find(camera)));
}

}  // namespace

bool names_places_in_frames(const RigSpec& rig, std::size_t camera, const std::string& name) {
  const auto in_scene = [&](const SettingValue& scene) { return change_names_places(scene, name); };
  const auto in_change = [&](const ScheduledChange& change) { return change.settings && in_scene(*change.settings); };
  const SettingValue* scenes = rig.resolved.find("scenes");
  return camera_names_places(&camera_table(rig, camera)) || group_names_places(rig.resolved.find("group"), name) ||
         (scenes != nullptr && std::ranges::any_of(scenes->items, in_scene)) ||
         (rig.origin.schedule && std::ranges::any_of(*rig.origin.schedule, in_change));
}

}  // namespace chorus
