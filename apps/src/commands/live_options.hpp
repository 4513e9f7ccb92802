#pragma once

#include "apps/src/commands/command.hpp"
#include "apps/src/commands/session.hpp"

namespace chorus {

/// Adds the options for logs and for steering a run, which `run` and `demo` share.
[[nodiscard]] std::vector<Option> with_live_options(std::vector<Option> options);

/// Reads those options, and sets the log levels. A socket turns the real clock on. Throws `InputError`.
void read_live_options(const Arguments& arguments, SessionOptions& options);

}  // namespace chorus
