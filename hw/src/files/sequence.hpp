#pragma once

#include <filesystem>
#include <vector>

namespace chorus {

/// The files that a path stands for: itself if it exists or has no `%d` or `%04d` in its name, and otherwise all
/// that match, by rising number. Throws `InputError` if none does.
[[nodiscard]] std::vector<std::filesystem::path> list_sequence(const std::filesystem::path& pattern);

}  // namespace chorus
