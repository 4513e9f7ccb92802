#include "core/src/plugins/library.hpp"

#include <map>
#include <mutex>
#include <set>

#include <dlfcn.h>
#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

class PluginAlgorithm final : public Algorithm {
 public:
  PluginAlgorithm(const chorus_plugin& plugin, const std::string& options) : plugin_(plugin) {
    check("init", plugin_.init(options.c_str(), &state_));
  }
  ~PluginAlgorithm() override {
    if (plugin_.release != nullptr) {
      plugin_.release(state_);
    }
  }
  PluginAlgorithm(const PluginAlgorithm&) = delete;
  PluginAlgorithm& operator=(const PluginAlgorithm&) = delete;

  void run(std::span<const chorus_frame* const> frames, std::span<chorus_controls* const> controls) override {
    check("run", plugin_.run(state_, frames.data(), controls.data(), frames.size()));
  }

  void control(const std::string& options) override {
    check("control", plugin_.control != nullptr ? plugin_.control(state_, options.c_str()) : 0);
  }

 private:
  static void check(const char* call, int status) {
    if (status != 0) {
      throw Error(fmt::format("{} returned {}", call, status));
    }
  }

  const chorus_plugin& plugin_;
  void* state_ = nullptr;
};

/// Tells a library what this host passes, if it asks to be told.
void introduce_host(void* library) {
  static constexpr chorus_host host{CHORUS_HOST_VERSION, sizeof(chorus_frame), sizeof(chorus_controls)};
  if (void* set_host = dlsym(library, "chorus_plugin_set_host")) {
    reinterpret_cast<decltype(&chorus_plugin_set_host)>(set_host)(&host);
  }
}

/// The library's algorithm for a role. Throws `InputError` unless it has one that this host can run.
const chorus_plugin* find_algorithm(void* library, chorus_role role) {
  const auto entry = reinterpret_cast<decltype(&chorus_plugin_for)>(dlsym(library, "chorus_plugin_for"));
  if (entry == nullptr) {
    throw InputError("it does not export chorus_plugin_for");
  }
  const chorus_plugin* plugin = entry(role);
  if (plugin == nullptr) {
    throw InputError("it has no algorithm for this role");
  }
  if (plugin->abi < 1 || plugin->abi > CHORUS_PLUGIN_ABI) {
    throw InputError(
        fmt::format("it has ABI version {}, and this Chorus takes 1 to {}", plugin->abi, CHORUS_PLUGIN_ABI));
  }
  if (plugin->init == nullptr || plugin->run == nullptr) {
    throw InputError("it lacks init or run");
  }
  return plugin;
}

}  // namespace

std::shared_ptr<const AlgorithmFactory> load_plugin(const std::filesystem::path& path, chorus_role role,
                                                    bool may_load) {
  static std::mutex mutex;
  static std::set<void*> introduced;
  static std::map<const chorus_plugin*, std::shared_ptr<const AlgorithmFactory>> factories;
  const std::scoped_lock lock(mutex);

  // A bare name would be looked for all over the system.
  void* library = dlopen(std::filesystem::absolute(path).c_str(), RTLD_NOW | RTLD_LOCAL | (may_load ? 0 : RTLD_NOLOAD));
  if (library == nullptr) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): its message is kept per thread
    throw InputError(may_load ? printable(dlerror()) : "a remote request cannot load a plug-in; send SIGHUP");
  }
  // Only once, since the library's algorithms may be running when a rig names it again.
  if (introduced.insert(library).second) {
    introduce_host(library);
  }
  const chorus_plugin* plugin = find_algorithm(library, role);
  auto& factory = factories[plugin];
  if (!factory) {
    factory = std::make_shared<const AlgorithmFactory>(
        [plugin](const std::string& options) { return std::make_unique<PluginAlgorithm>(*plugin, options); });
  }
  return factory;
}

}  // namespace chorus
