#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

namespace chorus {

/// What a message is about. Each has its own level.
enum class Module { rig, camera, control, sink, set };
enum class Level { debug, info, warning, error, off };

/// Takes `LEVEL` or `MODULE=LEVEL`. Throws `InputError`.
void set_log_level(std::string_view assignment);

/// Messages go to standard error, from any thread.
void log(Module module, Level level, std::string_view text);
[[nodiscard]] bool is_logged(Module module, Level level);
inline void log_warning(std::string_view text) { log(Module::rig, Level::warning, text); }
/// Why the program ends. No level hides it.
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
