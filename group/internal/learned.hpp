#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "chorus/core/settings.hpp"
#include "group/internal/stitch_settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The lasting corrections of cameras, as the text of a file.
[[nodiscard]] std::string learned_text(std::span<const std::string> names, std::span<const Correction> corrections);

/// Reads such a file: one correction for each name, and no change for a camera that it lacks.
void read_learned(Section& file, std::span<const std::string> names, std::vector<Correction>& corrections);

}  // namespace chorus
#pragma GCC visibility pop
