#pragma once

#include "chorus/group/engine.hpp"

// Facts as short text, for the terminal and the report alike.
namespace chorus {

/// Rows of cells; the first is the heading.
using Table = std::vector<std::vector<std::string>>;

[[nodiscard]] std::string aligned(const Table& table);

[[nodiscard]] std::string_view mode_of(const Rig& rig);
[[nodiscard]] Table cameras_table(const Rig& rig);
[[nodiscard]] Table frames_table(const Rig& rig, const GroupStatus& status);
[[nodiscard]] std::string describe(const IspBudget& budget);
[[nodiscard]] std::string describe(const IspUsage& usage);

}  // namespace chorus
