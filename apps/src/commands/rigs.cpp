#include "apps/src/commands/rigs.hpp"

#include "apps/src/output/console.hpp"
#include "apps/src/output/sinks.hpp"
#include "chorus/core/error.hpp"
#include "chorus/hw/devices.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/changes.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {
namespace {

// A change that concerns no rig goes to all, so that each can say what it lacks.
std::vector<std::vector<std::string>> share_out(const std::vector<std::string>& changes,
                                                const std::vector<std::string>& paths) {
  std::vector<std::vector<std::string>> shares(paths.size());
  std::vector<SettingValue> files;
  if (!changes.empty()) {
    std::ranges::transform(paths, std::back_inserter(files), read_toml);
  }
  for (const std::string& change : changes) {
    const bool wanted = std::ranges::any_of(files, [&](const SettingValue& file) { return concerns(file, change); });
    for (std::size_t rig = 0; rig < files.size(); ++rig) {
      if (!wanted || concerns(files[rig], change)) {
        shares[rig].push_back(change);
      }
    }
  }
  return shares;
}

}  // namespace

Option set_option() { return {"set", "KEY=VALUE", "Changes a key of the rig, such as camera.left.fps=15.", true}; }
Option threads_option() {
  return {"threads", "N", "Threads for the pixels; by default one per core. The result is the same."};
}

std::shared_ptr<const DeviceFactory> devices_for(const Arguments& arguments) {
  return builtin_devices(static_cast<int>(arguments.integer("threads", 1, 256).value_or(0)));
}

std::vector<Rig> load_rigs(const Arguments& arguments) {
  const auto devices = devices_for(arguments);
  const auto changes = share_out(arguments.all("set"), arguments.operands);
  std::vector<Rig> rigs;
  std::vector<std::string> mistakes;
  for (std::size_t rig = 0; rig < changes.size(); ++rig) {
    try {
      rigs.push_back(Rig::load(arguments.operands[rig], devices, changes[rig]));
      std::ranges::for_each(rigs.back().spec().warnings, log_warning);
      const Sinks checked(rigs.back(), {});
    } catch (const InputError& error) {
      mistakes.emplace_back(error.what());
    }
  }
  if (!mistakes.empty()) {
    throw InputError(mistakes);
  }
  return rigs;
}

}  // namespace chorus
