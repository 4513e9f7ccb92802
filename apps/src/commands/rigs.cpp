#include "apps/src/commands/rigs.hpp"

#include "apps/src/output/console.hpp"
#include "chorus/core/error.hpp"
#include "chorus/hw/devices.hpp"
#include "chorus/hw/sinks.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/changes.hpp"

namespace chorus {
namespace {

// A change that names a camera of no rig goes to all rigs, so that each refuses it and suggests its own names.
std::vector<std::vector<std::string>> changes_per_rig(const std::vector<std::string>& changes,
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

int threads_of(const Arguments& arguments) {
  constexpr int most_threads = 256;
  return static_cast<int>(arguments.integer("threads", 1, most_threads).value_or(0));
}

std::shared_ptr<const DeviceFactory> devices_for(const Arguments& arguments) {
  return builtin_devices(threads_of(arguments));
}

std::vector<Rig> load_rigs(const Arguments& arguments) {
  const auto devices = devices_for(arguments);
  const auto changes = changes_per_rig(arguments.all("set"), arguments.operands);
  std::vector<Rig> rigs;
  std::vector<std::string> mistakes;
  for (std::size_t rig = 0; rig < changes.size(); ++rig) {
    try {
      rigs.push_back(Rig::load(arguments.operands[rig], devices, changes[rig]));
      std::ranges::for_each(rigs.back().warnings(), log_warning);
      Sinks::check(rigs.back().description());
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
