#include "chorus/group/rig.hpp"

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/changes.hpp"
#include "group/internal/revise.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {

Rig Rig::load(const std::filesystem::path& path, std::shared_ptr<const DeviceFactory> devices,
              std::span<const std::string> changes) {
  return make_rig(with_changes({.path = path, .on_disk = true, .file = read_toml(path), .devices = std::move(devices)},
                               changes, false));
}

Rig Rig::parse(std::string_view text, const std::filesystem::path& path, std::shared_ptr<const DeviceFactory> devices,
               std::span<const std::string> changes) {
  return make_rig(with_changes(
      {.path = path, .file = parse_toml(text, {path.string(), path.parent_path()}), .devices = std::move(devices)},
      changes, false));
}

Rig Rig::with(std::span<const std::string> changes) const {
  return revise(*this, with_changes(spec_->origin, changes, false));
}

Rig Rig::with(chorus_role role, AlgorithmFactory factory, std::string_view camera) const {
  RigOrigin origin = spec_->origin;
  const std::string name = camera.empty() ? "" : spec_->names[find_camera(camera)];
  std::erase_if(origin.replacements,
                [&](const auto& earlier) { return earlier.role == role && (name.empty() || earlier.camera == name); });
  origin.replacements.push_back(
      {role, name, factory ? std::make_shared<const AlgorithmFactory>(std::move(factory)) : nullptr});
  return revise(*this, std::move(origin));
}

Rig Rig::reloaded() const { return revise(*this, chorus::reloaded(spec_->origin, false)); }

std::string Rig::get(std::string_view key) const {
  const auto walk = [&](const SettingValue* at, const SettingValue& wanted, std::string& path) {
    for (const SettingValue* part = &wanted; !part->items.empty();) {
      part = &part->items.front();
      if (at == &spec_->resolved && part->key == "view" && !part->items.empty()) {
        // A name may stand between `view` and its key.
        const bool by_name = !part->items.front().items.empty();
        part = by_name ? &part->items.front() : part;
        const std::size_t view = find_view(spec_->views, part->key);
        at = view < view_tables(*at).size() ? &view_tables(*at)[view] : nullptr;
        path = "view";
      } else if (at != nullptr && at->kind == SettingValue::Kind::array) {
        const auto named =
            std::ranges::find(at->items, part->key, [](const SettingValue& item) { return item.text_of("name"); });
        at = named != at->items.end() ? &*named
                                      : throw InputError(fmt::format("there is no {} {}", path, in_quotes(part->key)));
      } else {
        at = at != nullptr ? at->find(part->key) : nullptr;
        path += (path.empty() ? "" : ".") + (path.empty() && part->key == "defaults" ? "camera" : part->key);
      }
    }
    return at;
  };
  std::string path;
  if (const SettingValue* given = walk(&spec_->resolved, parse_assignment(std::string(key) + "=0"), path)) {
    return toml_value(*given);
  }

  RigSpec blank;
  std::vector<std::string> known;
  for (const SettingEntry& entry :
       describe_settings([&](Section& file) { read_rig(file, *spec_->origin.devices, blank); })) {
    known.push_back(entry.table + entry.key);
    if (known.back() == path) {
      return entry.fallback.empty() ? "" : toml_value(parse_assignment("value=" + entry.fallback).items.front());
    }
  }
  throw InputError(fmt::format("unknown key {}{}", in_quotes(key), did_you_mean(path, known)));
}

const std::string& Rig::name() const { return spec_->name; }

std::span<const CameraInfo> Rig::cameras() const { return spec_->infos; }

std::span<const std::string> Rig::warnings() const { return spec_->warnings; }

std::shared_ptr<const RigDescription> Rig::description() const { return spec_; }

std::size_t Rig::find_camera(std::string_view name) const {
  const auto found = std::ranges::find(spec_->names, name);
  if (found == spec_->names.end()) {
    throw InputError(fmt::format("group {} has no camera {}{}", in_quotes(spec_->name), in_quotes(name),
                                 did_you_mean(name, spec_->names)));
  }
  return static_cast<std::size_t>(found - spec_->names.begin());
}

}  // namespace chorus
