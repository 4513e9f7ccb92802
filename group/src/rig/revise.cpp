#include "group/internal/revise.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/section_values.hpp"
#include "core/internal/settings/toml.hpp"
#include "core/internal/tuning/tuning_file.hpp"
#include "group/internal/changes.hpp"
#include "group/src/rig/schedule.hpp"

namespace chorus {
namespace {

/// Hands out the sources that a rig already has.
class KeptDevices final : public DeviceFactory {
 public:
  explicit KeptDevices(const RigSpec& rig) : rig_(rig) {}

  [[nodiscard]] SourceReader read_rig(Section& file, std::span<const std::string> /*camera_names*/) const override {
    // The remaining keys belong to the devices, and `revise` has checked that they are unchanged.
    file.skip_rest();
    return [this](Section& source, const CameraSpec& camera) {
      source.skip_rest();
      return rig_.cameras.at(std::ranges::find(rig_.names, camera.name) - rig_.names.begin()).source;
    };
  }

  [[nodiscard]] IspDevice read_isp(Section& isp) const override {
    isp.skip_rest();
    const auto known = std::ranges::find(rig_.isps, values_of(isp).text_of("name"), &IspSpec::name);
    return rig_.isp_devices.at(known - rig_.isps.begin());
  }

  [[nodiscard]] Image read_picture(const std::filesystem::path& path) const override {
    return rig_.origin.devices->read_picture(path);
  }

 private:
  const RigSpec& rig_;
};

void fill_in_tuning(SettingValue& camera, RigSpec& rig) {
  const SettingValue* tuning = camera.find("tuning");
  const SettingValue* file = tuning != nullptr ? tuning->find("file") : nullptr;
  if (file == nullptr || file->text.empty() || file->source->remote) {
    return;
  }
  const std::filesystem::path path = file->source->folder / file->text;
  try {
    if (!rig.origin.tunings.contains(path)) {
      rig.origin.tunings.emplace(path, parse_tuning(read_text(path), path).settings);
    }
    camera.fill_from(rig.origin.tunings.at(path));
  } catch (const InputError& error) {
    rig.tuning_errors[camera.text_of("name")] = error.what();
  }
}

RigSpec resolve(RigOrigin origin) {
  const auto changed = [&](SettingValue file) {
    for (const SettingValue& change : origin.changes) {
      apply_change(file, change);
    }
    return file;
  };
  SettingValue file = changed(origin.file);
  const SettingValue* group = file.find("group");
  if (const SettingValue* scene = group != nullptr ? group->find("scene") : nullptr) {
    SettingValue staged = origin.file;
    if (const SettingValue* scenes = file.find("scenes")) {
      staged.set("scenes", *scenes);
    }
    apply_scene(staged, *scene);
    file = changed(std::move(staged));
  }
  RigSpec rig{
      {.name = origin.path.stem(), .label = printable(origin.path.string()), .names = names_in(file, "camera")}};
  rig.origin = std::move(origin);
  rig.resolved = with_defaults(std::move(file));
  if (SettingValue* cameras = rig.resolved.find("camera")) {
    for (SettingValue& camera : cameras->items) {
      fill_in_tuning(camera, rig);
      rig.lens_outcomes[camera.text_of("name")] = rig.origin.lens_files.fill_in(camera);
      if (const auto own = rig.origin.overrides.find(camera.text_of("name")); own != rig.origin.overrides.end()) {
        camera.overwrite_with(own->second);
      }
    }
  }
  return rig;
}

Rig read_resolved(RigSpec rig, const DeviceFactory& devices) {
  read_settings(rig.resolved, [&](Section& file) { read_rig(file, devices, rig); });
  return Rig(std::make_shared<const RigSpec>(std::move(rig)));
}

// The latest change of a key wins, whether it came as text or through a typed call.
void drop_overrides(RigOrigin& origin, const SettingValue& changes) {
  const auto drop = [](SettingValue& overrides, const SettingValue* tables) {
    for (const SettingValue& table : tables != nullptr ? tables->items : std::vector<SettingValue>()) {
      if (table.kind != SettingValue::Kind::table) {
        overrides.erase(table.key);
      } else if (SettingValue* own = overrides.find(table.key)) {
        std::erase_if(own->items, [&](const SettingValue& item) { return table.find(item.key) != nullptr; });
      }
    }
  };
  const SettingValue* cameras = changes.find("camera");
  for (auto& [name, overrides] : origin.overrides) {
    drop(overrides, changes.find("defaults"));
    drop(overrides, cameras != nullptr ? cameras->find(name) : nullptr);
  }
}

SettingValue fixed_part(SettingValue rig) {
  rig.erase("defaults");
  rig.erase("scenes");
  std::erase_if(rig.table("group").items, [](const SettingValue& item) { return is_live_group_key(item.key); });
  for (SettingValue& camera : rig.table("camera").items) {
    std::erase_if(camera.items, [](const SettingValue& item) { return is_live_camera_key(item.key); });
  }
  for (SettingValue& view : view_tables(rig)) {
    std::erase_if(view.items, [](const SettingValue& item) { return is_live_view_key(item.key); });
  }
  return rig;
}

void refuse_differences(const SettingValue& was, const SettingValue& is, const std::string& key) {
  const auto refuse = [](const SettingValue& at, const std::string& name) {
    throw InputError(
        fmt::format("{}: {} is unknown, or cannot change once the rig is loaded", at.place(), printable(name)));
  };
  const auto inner = [&](const std::string& name) {
    return key.empty() || name.empty() ? key + name : key + "." + name;
  };
  if (was.kind != is.kind || was.number != is.number || was.text != is.text || was.flag != is.flag) {
    refuse(is, key);
  }
  for (std::size_t i = 0; i < is.items.size(); ++i) {
    const SettingValue& item = is.items[i];
    const bool listed = is.kind == SettingValue::Kind::array;
    const SettingValue* old = !listed ? was.find(item.key) : i < was.items.size() ? &was.items[i] : nullptr;
    const std::string name = inner(listed ? item.text_of("name") : item.key);
    old == nullptr ? refuse(item, name) : refuse_differences(*old, item, name);
  }
  if (was.items.size() != is.items.size()) {
    const auto gone =
        std::ranges::find_if(was.items, [&](const SettingValue& item) { return is.find(item.key) == nullptr; });
    refuse(is, inner(gone->key));
  }
}

}  // namespace

Rig make_rig(RigOrigin origin) {
  const std::shared_ptr<const DeviceFactory> devices = origin.devices;
  origin.schedule = take_schedule(origin);
  Rig rig = read_resolved(resolve(std::move(origin)), *devices);
  const SettingValue* scenes = rig.spec().resolved.find("scenes");
  std::vector<std::string> mistakes;
  for (const SettingValue& scene : scenes != nullptr ? scenes->items : std::vector<SettingValue>()) {
    try {
      static_cast<void>(
          revise(rig, with_changes(rig.spec().origin, std::array{"group.scene=" + toml_text(scene.key)}, false)));
    } catch (const InputError& error) {
      mistakes.emplace_back(error.what());
    }
  }
  if (!mistakes.empty()) {
    throw InputError(mistakes);
  }
  check_schedule(rig);
  return rig;
}

Rig revise(const Rig& rig, RigOrigin origin) {
  const RigSpec& old = rig.spec();
  RigSpec spec = resolve(std::move(origin));
  refuse_differences(fixed_part(old.resolved), fixed_part(spec.resolved), "");
  spec.overlaps = old.overlaps;
  Rig revised = read_resolved(std::move(spec), KeptDevices(old));
  for (std::size_t camera = 0; camera < old.cameras.size(); ++camera) {
    if (revised.spec().cameras[camera].picture != old.cameras[camera].picture) {
      throw InputError(
          fmt::format("{}: camera {}: the size and encoding of its pictures cannot change once the rig is loaded",
                      old.label, in_quotes(old.names[camera])));
    }
  }
  return revised;
}

void check_same_devices(const Rig& rig, const Rig& revised) {
  if (rig.spec().cameras.front().source != revised.spec().cameras.front().source) {
    throw InputError(fmt::format("group {} takes only a rig that was made from its own", in_quotes(rig.name())));
  }
}

RigOrigin with_changes(RigOrigin origin, std::span<const std::string> changes, bool remote) {
  for (const std::string& change : changes) {
    SettingValue parsed = parse_assignment(change, remote);
    drop_overrides(origin, parsed);
    add_change(origin.changes, std::move(parsed));
  }
  origin.may_load_plugins = !remote;
  return origin;
}

RigOrigin with_changes(RigOrigin origin, const SettingValue& changes) {
  drop_overrides(origin, changes);
  for (SettingValue& change : single_assignments(changes)) {
    add_change(origin.changes, std::move(change));
  }
  origin.may_load_plugins = true;
  return origin;
}

RigOrigin reloaded(RigOrigin origin, bool remote) {
  if (origin.on_disk) {
    origin.file = read_toml(origin.path);
    origin.file.erase("change");
  }
  origin.tunings.clear();
  origin.may_load_plugins = !remote;
  return origin;
}

}  // namespace chorus
