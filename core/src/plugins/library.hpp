#pragma once

#include <filesystem>

#include "chorus/core/algorithm.hpp"

namespace chorus {

/// The algorithm that a shared library has for a role: the same factory each time, since libraries stay loaded.
/// Unless `may_load`, it must have been loaded before. Safe from any thread. Throws `InputError`.
[[nodiscard]] std::shared_ptr<const AlgorithmFactory> load_plugin(const std::filesystem::path& path, chorus_role role,
                                                                  bool may_load);

}  // namespace chorus
