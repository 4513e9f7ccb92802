#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

namespace chorus {

/// What a message is about. Each has its own level.
enum class Module { rig, camera, control, sink, output, set, ae, awb, af, policy };
enum class Level { debug, info, warning, error, off };

/// Takes `LEVEL` or `MODULE=LEVEL`. Throws `InputError`.
void set_log_level(std::string_view assignment);

/// Messages go to standard error, from any thread.
void log(Module module, Level level, std::string_view text);
[[nodiscard]] bool is_logged(Module module, Level level);
inline void log_warning(std::string_view text) { log(Module::rig, Level::warning, text); }
/// Logs why the program ends, whatever the levels are.
void log_error(std::string_view text);

/// A progress bar on standard error, if that is a terminal. Each message clears it, until the next set draws it again.
class Progress {
 public:
  explicit Progress(std::optional<std::int64_t> total);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void advance();

 private:
  std::optional<std::int64_t> total_;
  std::int64_t done_ = 0;
  bool on_terminal_;
  std::chrono::steady_clock::time_point next_drawing_;
};

}  // namespace chorus
