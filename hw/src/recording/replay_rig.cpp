#include "hw/src/recording/replay_rig.hpp"

#include <fmt/core.h>

#include "core/internal/base/files.hpp"
#include "core/internal/settings/toml.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus {
namespace {

/// The rig as it is in force, with the tracks as its sources and without its sinks.
/// Its defaults, scene, changes and tuning files are filled in, so the keys that bring those are left out.
SettingValue replaying_rig(const RigDescription& description) {
  SettingValue rig = description.resolved;
  for (const char* key : {"defaults", "scenes", "change", "scene", "event", "sink"}) {
    rig.erase(key);
  }
  rig.set("version", SettingValue::of(1.0));
  rig.table("group").erase("scene");
  rig.table("group").set("name", SettingValue::of(description.name));
  for (SettingValue& camera : rig.table("camera").items) {
    const SettingValue track = SettingValue::of(track_file_name(camera.text_of("name")));
    camera.erase("joined");
    camera.erase("source");
    camera.table("source").set("type", SettingValue::of(std::string("recording")));
    camera.table("source").set("path", track);
    if (SettingValue* tuning = camera.find("tuning")) {
      tuning->erase("file");
    }
  }
  return rig;
}

}  // namespace

std::string track_file_name(const std::string& camera) { return camera + ".track"; }

void ReplayRig::begin(const RigDescription& rig) {
  make_folder(folder_);
  SettingValue replay = replaying_rig(rig);
  bring_files_along(replay);
  write_file(path(), toml_document(replay));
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
