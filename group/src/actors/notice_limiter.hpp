#pragma once

#include <optional>
#include <string>

#include "chorus/core/values.hpp"

namespace chorus {

/// Keeps a fault that strikes every frame from giving a notice for every frame.
class NoticeLimiter {
 public:
  /// Whether to report a fault. A lasting one is reported once, and again only after it has stayed away for a while.
  [[nodiscard]] bool admits(const std::string& text, Time now) {
    const bool is_new = text != reported_text_ || is_long_ago(last_fault_, now);
    last_fault_ = now;
    if (!is_new || !is_long_ago(last_report_, now)) {
      return false;
    }
    reported_text_ = text;
    last_report_ = now;
    return true;
  }

 private:
  static bool is_long_ago(std::optional<Time> then, Time now) {
    // Slow enough to read, also when each message has a new frame number in it.
    constexpr std::chrono::seconds quiet_time{10};
    return !then || now - *then >= quiet_time;
  }

  std::string reported_text_;
  std::optional<Time> last_report_;
  std::optional<Time> last_fault_;
};

}  // namespace chorus
