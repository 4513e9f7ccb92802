#pragma once

#include <span>

#include "apps/src/commands/command.hpp"

namespace chorus {

// Both follow from the commands' definitions.
[[nodiscard]] std::string man_page(std::span<const Command> commands);
[[nodiscard]] std::string bash_completion(std::span<const Command> commands);

}  // namespace chorus
