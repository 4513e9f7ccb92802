#pragma once

namespace chorus {

/// From now on SIGINT and SIGTERM ask for a stop, and SIGHUP for a reload. A second SIGINT ends the program at once.
void catch_signals();

[[nodiscard]] bool stop_requested();
/// True once after each SIGHUP.
[[nodiscard]] bool take_reload_request();

}  // namespace chorus
