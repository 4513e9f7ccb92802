#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

namespace chorus {

/// Messages on standard error.
void log_warning(std::string_view text);
void log_error(std::string_view text);

/// A bar on standard error if that is a terminal, and otherwise nothing.
class Progress {
 public:
  explicit Progress(std::optional<std::int64_t> total);
  ~Progress() { clear(); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void advance();
  /// Makes room for a message.
  void clear();

 private:
  std::optional<std::int64_t> total_;
  std::int64_t done_ = 0;
  bool on_terminal_;
  bool shown_ = false;
  std::chrono::steady_clock::time_point next_drawing_;
};

}  // namespace chorus
