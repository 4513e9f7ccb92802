#include "chorus/group/rig.hpp"

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/src/io/files.hpp"
#include "core/src/io/text.hpp"
#include "core/src/settings/toml.hpp"
#include "group/src/rig/changes.hpp"
#include "group/src/rig/rig_spec.hpp"

namespace chorus {

Rig Rig::load(const std::filesystem::path& path, std::shared_ptr<const DeviceFactory> devices,
              std::span<const std::string> changes) {
  return parse(read_text(path), path, std::move(devices), changes);
}

Rig Rig::parse(std::string_view text, const std::filesystem::path& path, std::shared_ptr<const DeviceFactory> devices,
               std::span<const std::string> changes) {
  SettingValue file = parse_toml(text, {path.string(), path.parent_path()});
  apply_changes(file, changes);
  RigSpec rig{.name = path.stem(), .label = printable(path.string()), .names = names_in(file, "camera")};
  read_settings(with_defaults(file), [&](Section& section) { read_rig(section, *devices, rig); });
  return Rig(std::make_shared<const RigSpec>(std::move(rig)));
}

const std::string& Rig::name() const { return spec_->name; }

std::span<const CameraInfo> Rig::cameras() const { return spec_->infos; }

std::size_t Rig::find_camera(std::string_view name) const {
  const auto found = std::ranges::find(spec_->names, name);
  if (found == spec_->names.end()) {
    throw InputError(fmt::format("group {} has no camera {}{}", in_quotes(spec_->name), in_quotes(name),
                                 did_you_mean(name, spec_->names)));
  }
  return static_cast<std::size_t>(found - spec_->names.begin());
}

}  // namespace chorus
