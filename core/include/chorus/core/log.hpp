#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#pragma GCC visibility push(default)
namespace chorus {

/// The algorithm that made a decision.
enum class LogTopic { ae, awb, af, policy };

/// The enumerator's name.
[[nodiscard]] std::string_view to_string(LogTopic topic);

/// One decision, explained for whoever tunes a rig. The wording may change from release to release.
struct LogRecord {
  LogTopic topic = LogTopic::ae;
  std::string text;
  std::size_t group = 0;              ///< Its place in the engine; 0 in a `Stepper`.
  std::optional<std::size_t> camera;  ///< Nothing if the decision is the group's.
  std::int64_t set = 0;               ///< The set, or the step, whose statistics led to it.
};

/// Is told every decision. It runs inside the control loop, so it must not block or call the group.
using LogHook = std::function<void(const LogRecord&)>;

}  // namespace chorus
#pragma GCC visibility pop
