#include "apps/src/output/console.hpp"

#include <algorithm>
#include <array>
#include <atomic>

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

spdlog::logger& logger() {
  static const auto made = [] {
    auto to_stderr = spdlog::stderr_color_mt("chorus");
    to_stderr->set_pattern("%^%v%$");
    to_stderr->set_level(spdlog::level::debug);
    return to_stderr;
  }();
  return *made;
}

constexpr std::array<std::string_view, 10> module_names{"rig", "camera", "control", "sink", "output",
                                                        "set", "ae",     "awb",     "af",   "policy"};
constexpr std::array<std::string_view, 5> level_names{"debug", "info", "warning", "error", "off"};

std::array<Level, module_names.size()> levels = [] {
  std::array<Level, module_names.size()> defaults{};
  defaults.fill(Level::info);
  return defaults;
}();

std::atomic<bool> progress_is_shown{false};

void clear_progress() {
  if (progress_is_shown.exchange(false)) {
    static_cast<void>(std::fputs("\r\x1b[K", stderr));
  }
}

}  // namespace

void set_log_level(std::string_view assignment) {
  const std::string text = lower_case(assignment);
  const std::size_t equals = text.find('=');
  const bool for_all = equals == std::string::npos;
  const auto* const module = std::ranges::find(module_names, text.substr(0, equals));
  const auto* const level_name = std::ranges::find(level_names, for_all ? text : text.substr(equals + 1));
  if (level_name == level_names.end() || (!for_all && module == module_names.end())) {
    throw InputError(fmt::format("--log {} must be a level ({}), or MODULE=LEVEL for a module ({})",
                                 printable(assignment), fmt::join(level_names, ", "), fmt::join(module_names, ", ")));
  }
  const auto level = static_cast<Level>(level_name - level_names.begin());
  if (for_all) {
    levels.fill(level);
  } else {
    levels.at(static_cast<std::size_t>(module - module_names.begin())) = level;
  }
}

bool is_logged(Module module, Level level) { return level >= levels.at(static_cast<std::size_t>(module)); }

void log(Module module, Level level, std::string_view text) {
  if (is_logged(module, level)) {
    clear_progress();
    logger().log(static_cast<spdlog::level::level_enum>(spdlog::level::debug + static_cast<int>(level)), text);
  }
}

void log_error(std::string_view text) { logger().error(text); }

Progress::Progress(std::optional<std::int64_t> total) : total_(total), on_terminal_(isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() { clear_progress(); }

void Progress::advance() {
  constexpr std::int64_t width = 30;
  constexpr std::chrono::milliseconds drawing_interval(100);
  ++done_;
  const auto now = std::chrono::steady_clock::now();
  if (!on_terminal_ || now < next_drawing_) {
    return;
  }
  next_drawing_ = now + drawing_interval;
  progress_is_shown = true;
  if (total_) {
    fmt::print(stderr, "\r[{:<{}}] {} of {} sets", std::string(static_cast<std::size_t>(done_ * width / *total_), '#'),
               width, done_, *total_);
  } else {
    fmt::print(stderr, "\r{} sets; Ctrl-C ends the run", done_);
  }
}

}  // namespace chorus
