#pragma once

#include <span>

#include "apps/src/commands/command.hpp"

namespace chorus {

// The man page and the completion are generated from the commands' definitions.
[[nodiscard]] std::string man_page(std::span<const Command> commands);
[[nodiscard]] std::string bash_completion(std::span<const Command> commands);

}  // namespace chorus
