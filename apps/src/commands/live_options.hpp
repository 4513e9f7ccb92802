#pragma once

#include "apps/src/commands/command.hpp"
#include "apps/src/commands/session.hpp"

namespace chorus {

/// With the options that make a run controllable, and `--log`.
[[nodiscard]] std::vector<Option> with_live_options(std::vector<Option> options);

/// Sets the log levels too. A socket brings the real clock with it. Throws `InputError`.
void read_live_options(const Arguments& arguments, SessionOptions& options);

}  // namespace chorus
