#include "apps/src/output/recorder.hpp"

#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {
namespace {

void bring_files_along(SettingValue& value, const std::filesystem::path& folder, int& count) {
  if (value.is_path) {
    const std::filesystem::path from = value.source->folder / value.text;
    value.text = fmt::format("files/{}-{}", count++, from.filename().string());
    make_folder(folder / "files");
    write_file(folder / value.text, read_file(from, std::uintmax_t{1} << 30));
  }
  for (SettingValue& item : value.items) {
    bring_files_along(item, folder, count);
  }
}

// The rig as it was in force, with everything filled in, so that the recording needs no other file.
SettingValue replaying_rig(const RigSpec& spec) {
  SettingValue rig = spec.resolved;
  for (const char* key : {"defaults", "scenes", "scene", "event", "sink"}) {
    rig.erase(key);
  }
  rig.set("version", SettingValue::of(1.0));
  rig.table("group").erase("scene");
  rig.table("group").set("name", SettingValue::of(spec.name));
  for (SettingValue& camera : rig.table("camera").items) {
    camera.erase("joined");
    camera.erase("source");
    const SettingValue path = SettingValue::of(camera.text_of("name") + ".track");
    camera.table("source").set("type", SettingValue::of(std::string("recording")));
    camera.table("source").set("path", path);
    if (SettingValue* tuning = camera.find("tuning")) {
      tuning->erase("file");
    }
  }
  return rig;
}

}  // namespace

void Recorder::check_unused(const std::filesystem::path& folder) {
  std::error_code ignored;
  if (std::filesystem::exists(folder, ignored) &&
      !(std::filesystem::is_directory(folder, ignored) && std::filesystem::is_empty(folder, ignored))) {
    throw InputError(fmt::format("--record {} must be a new or an empty folder: nothing is overwritten",
                                 printable(folder.string())));
  }
}

Recorder::Recorder(const Rig& rig, const std::filesystem::path& folder) {
  make_folder(folder);
  for (const RigCamera& camera : rig.spec().cameras) {
    tracks_.emplace_back(folder / (camera.spec.name + ".track"), camera.source->info());
  }
  SettingValue replay = replaying_rig(rig.spec());
  int files = 0;
  bring_files_along(replay, folder, files);
  write_file(folder / "rig.toml", toml_document(replay));
}

void Recorder::add(const FrameSet& set) {
  for (std::size_t camera = 0; camera < tracks_.size(); ++camera) {
    if (const CameraFrame& frame = set.cameras[camera]; frame.arrived) {
      const auto pixels = frame.input ? std::string_view(reinterpret_cast<const char*>(frame.input->row(0)),
                                                         frame.input->format().bytes())
                                      : std::string_view();
      tracks_[camera].append({set.number, to_duration(frame.timestamp), frame.sequence, frame.exposure, pixels});
    }
  }
}

}  // namespace chorus
