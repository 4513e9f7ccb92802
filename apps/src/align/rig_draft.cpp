#include "apps/src/align/rig_draft.hpp"

#include <set>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_tables.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/changes.hpp"
#include "group/internal/revise.hpp"

namespace chorus {
namespace {

SettingValue changed_file(const std::filesystem::path& path, std::span<const std::string> changes) {
  SettingValue file = read_toml(path);
  for (const std::string& change : changes) {
    apply_change(file, parse_assignment(change));
  }
  return file;
}

std::optional<Surface> surface_in(const SettingValue& file) {
  std::optional<Surface> surface;
  read_settings(file, [&](Section& top) {
    top.table({"group"}, [&](Section& group) {
      group.table({"surface"}, [&](Section& section) { read_surface(section, surface.emplace()); });
      group.skip_rest();
    });
    top.skip_rest();
  });
  return surface;
}

/// The rig without all that needs poses, and without its outputs.
Rig cameras_alone(SettingValue file, const std::filesystem::path& path, std::shared_ptr<const DeviceFactory> devices) {
  if (const SettingValue* scene = file.table("group").find("scene")) {
    apply_scene(file, SettingValue(*scene));
  }
  std::erase_if(file.table("group").items,
                [](const SettingValue& item) { return item.key != "fps" && item.key != "sync" && item.key != "name"; });
  for (const char* key : {"scenes", "change", "sink"}) {
    file.erase(key);
  }
  Rig rig = make_rig({.path = path, .file = std::move(file), .devices = std::move(devices)});
  for (const RigCamera& camera : rig.spec().cameras) {
    if (!camera.spec.lens) {
      throw InputError(fmt::format("{}: camera {}: lens is required, to find a pose", rig.spec().label,
                                   in_quotes(camera.spec.name)));
    }
  }
  return rig;
}

/// Calls `visit` for each path, also in tables that are not in force.
void for_paths(SettingValue& value, const DeviceFactory& devices, const std::function<void(SettingValue&)>& visit) {
  RigSpec blank;
  std::set<std::string> keys;
  for (const SettingEntry& entry : describe_settings([&](Section& file) { read_rig(file, devices, blank); })) {
    if (entry.type == "path") {
      keys.insert(entry.key);
    }
  }
  const std::function<void(SettingValue&)> walk = [&](SettingValue& at) {
    if (keys.contains(at.key) && !at.text.empty()) {
      visit(at);
    }
    std::ranges::for_each(at.items, walk);
  };
  walk(value);
}

}  // namespace

// Only the folders are resolved, so that a link stays a link and a pattern a pattern.
std::string path_seen_from(const std::filesystem::path& from, const std::filesystem::path& file) {
  const auto resolved = [](const std::filesystem::path& folder) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(folder / ".")) / "";
  };
  const std::filesystem::path target = resolved(file.parent_path()) / file.filename();
  const std::filesystem::path base = resolved(from).parent_path();
  const bool share_a_folder = base.has_relative_path() && *std::next(base.begin()) == *std::next(target.begin());
  return (share_a_folder ? target.lexically_relative(base) : target).string();
}

RigDraft::RigDraft(const std::filesystem::path& path, std::shared_ptr<const DeviceFactory> devices,
                   std::span<const std::string> changes)
    : file_(changed_file(path, changes)),
      surface_(surface_in(file_)),
      cameras_(cameras_alone(file_, path, std::move(devices))) {}

std::vector<std::filesystem::path> RigDraft::files() const {
  const RigOrigin& origin = cameras_.spec().origin;
  std::vector files{origin.path};
  SettingValue file = file_;
  for_paths(file, *origin.devices, [&](const SettingValue& path) { files.push_back(path.source->folder / path.text); });
  return files;
}

std::string RigDraft::text(std::span<const Pose> poses, const Surface& surface,
                           const std::filesystem::path& path) const {
  SettingValue file = file_;
  file.set("version", SettingValue::of(1.0));
  SettingValue& group = file.table("group");
  if (!surface_) {
    if (group.find("mode") == nullptr) {
      group.set("mode", SettingValue::of(std::string("stitch")));
    }
    group.set("surface", surface_table(surface));
  }
  const SettingValue filled = with_defaults(file);
  for (std::size_t index = 0; index < poses.size(); ++index) {
    SettingValue& camera = file.find("camera")->items[index];
    camera.set("lens", *filled.find("camera")->items[index].find("lens"));
    camera.set("pose", pose_table(poses[index]));
  }
  if (SettingValue* defaults = file.find("defaults")) {
    defaults->erase("lens");
    defaults->erase("pose");
  }
  for_paths(file, *cameras_.spec().origin.devices, [&](SettingValue& value) {
    if (std::filesystem::path(value.text).is_relative()) {
      value.text = path_seen_from(path.parent_path(), value.source->folder / value.text);
    }
  });
  return toml_document(file);
}

}  // namespace chorus
