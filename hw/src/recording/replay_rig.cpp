#include "hw/src/recording/replay_rig.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/calibration/lens_files.hpp"
#include "core/internal/sensor/window.hpp"
#include "core/internal/settings/live_keys.hpp"
#include "core/internal/settings/toml.hpp"
#include "hw/internal/codecs.hpp"
#include "hw/internal/output_files.hpp"
#include "hw/src/pisp/isp_keys.hpp"

namespace chorus {
namespace {

/// Whether the sets were made by players of files and clips, which know the frames to come, and not from timestamps.
bool was_paired_by_players(const RigDescription& description) {
  const auto& tables = description.resolved.find("camera")->items;
  const auto is_played = [](const SettingValue& camera) {
    const SettingValue& source = *camera.find("source");
    const std::string type = lower_case(source.text_of("type"));
    const SettingValue* kept = source.find("keep_sets");
    return type == "files" || type == "gstreamer" || (kept != nullptr && kept->flag);
  };
  return std::ranges::none_of(description.infos, &CameraInfo::live) && std::ranges::all_of(tables, is_played);
}

/// The rig as it is in force, with the tracks as its sources and without its sinks.
/// Its defaults, scene, changes, and tuning and lens files are filled in, so the keys that bring those are left out.
SettingValue replaying_rig(const RigDescription& description) {
  SettingValue rig = description.resolved;
  for (const char* key : {"defaults", "scenes", "change", "scene", "event", "sink"}) {
    rig.erase(key);
  }
  rig.set("version", SettingValue::of(1.0));
  rig.table("group").erase("scene");
  rig.table("group").set("name", SettingValue::of(description.name));
  if (SettingValue* isps = rig.find("isp")) {
    std::ranges::for_each(isps->items, leave_out_isp_hardware);
  }
  const bool keep_sets = was_paired_by_players(description);
  auto recorded = description.cameras.begin();
  for (SettingValue& camera : rig.table("camera").items) {
    if (const std::optional<Seconds> period = recorded->source->info().period) {
      camera.set("fps", SettingValue::of(1 / period->count()));
    }
    if (const std::optional<SensorWindow>& window = recorded++->window) {
      camera.set("window", window_table(*window));
    }
    const SettingValue track = SettingValue::of(track_file_name(camera.text_of("name")));
    camera.erase("source");
    camera.table("source").set("type", SettingValue::of(std::string("recording")));
    camera.table("source").set("path", track);
    if (keep_sets) {
      camera.table("source").set("keep_sets", {.kind = SettingValue::Kind::flag, .flag = true});
    }
    if (SettingValue* tuning = camera.find("tuning")) {
      tuning->erase("file");
    }
    if (SettingValue* lens = camera.find("lens")) {
      std::ranges::for_each(lens_file_keys, [&](const char* key) { lens->erase(key); });
    }
  }
  return rig;
}

/// The keys of a replaying rig that can change while it runs, laid out as in a `[[change]]` table.
SettingValue live_part(SettingValue rig) {
  SettingValue live;
  std::erase_if(rig.table("group").items, [](const SettingValue& item) { return !is_live_group_key(item.key); });
  live.set("group", rig.table("group"));
  for (SettingValue& camera : rig.table("camera").items) {
    const std::string name = camera.text_of("name");
    std::erase_if(camera.items, [](const SettingValue& item) { return !is_live_camera_key(item.key); });
    live.table("camera").set(name, std::move(camera));
  }
  for (SettingValue& view : view_tables(rig)) {
    const std::string name = view.find("name") != nullptr ? view.text_of("name") : std::string(first_view_name);
    std::erase_if(view.items, [](const SettingValue& item) { return !is_live_view_key(item.key); });
    live.table("view").set(name, std::move(view));
  }
  return live;
}

/// The changes with which `SettingValue::overwrite_with` turns one table into another.
SettingValue changes_between(const SettingValue& before, const SettingValue& after) {
  SettingValue changes;
  for (const SettingValue& item : before.items) {
    if (after.find(item.key) == nullptr) {
      changes.set(item.key, SettingValue::of(std::string()));  // Empty text takes a key away.
    }
  }
  for (const SettingValue& item : after.items) {
    const SettingValue* old = before.find(item.key);
    if (old != nullptr && old->kind == SettingValue::Kind::table && item.kind == SettingValue::Kind::table) {
      if (SettingValue inner = changes_between(*old, item); !inner.items.empty()) {
        changes.set(item.key, std::move(inner));
      }
    } else if (old == nullptr || toml_value(*old) != toml_value(item)) {
      changes.set(item.key, item);
    }
  }
  return changes;
}

}  // namespace

std::string track_file_name(const std::string& camera) { return camera + ".track"; }

void ReplayRig::begin(const RigDescription& rig) {
  make_folder(folder_);
  SettingValue replay = replaying_rig(rig);
  bring_files_along(replay);
  write_file(path(), toml_document(replay));
  live_settings_ = live_part(std::move(replay));
}

void ReplayRig::change_settings(std::int64_t set, const RigDescription& settings) {
  SettingValue live = live_part(replaying_rig(settings));
  bring_files_along(live);
  append_change(set, changes_between(live_settings_, live));
  live_settings_ = std::move(live);
}

void ReplayRig::change_membership(std::int64_t set, const std::string& camera, bool joined) {
  SettingValue change;
  change.table("camera").table(camera).set("joined", {.kind = SettingValue::Kind::flag, .flag = joined});
  append_change(set, std::move(change));
}

void ReplayRig::append_change(std::int64_t set, SettingValue change) {
  change.set("set", SettingValue::of(static_cast<double>(set)));
  SettingValue document;
  document.set("change", SettingValue::of(std::vector{std::move(change)}));
  const std::string text = toml_document(document);

  AppendFile file(path());
  file.open(AppendFile::Existing::keep);
  // Beyond either limit the rig would be refused, and the whole recording with it.
  if (changes_ == most_scheduled_changes || file.size() + text.size() > largest_text_file) {
    throw Error(fmt::format("{}: has no room for more changes; those from set {} on are not recorded",
                            printable(path().string()), set));
  }
  file.append_whole(text);
  file.close();
  ++changes_;
}

void ReplayRig::bring_files_along(SettingValue& value) {
  if (value.is_path) {
    value.text = stored_copy_of(value.source->folder / value.text);
  }
  for (SettingValue& item : value.items) {
    bring_files_along(item);
  }
}

// A file is copied again only if its content has changed.
std::string ReplayRig::stored_copy_of(const std::filesystem::path& file) {
  const std::string bytes = read_file(file, largest_frame_file);
  std::string& name = newest_copies_[file];
  if (name.empty() || read_file(folder_ / name, largest_frame_file) != bytes) {
    name = fmt::format("files/{}-{}", copies_++, file.filename().string());
    make_folder(folder_ / "files");
    write_file(folder_ / name, bytes);
  }
  return name;
}

}  // namespace chorus
