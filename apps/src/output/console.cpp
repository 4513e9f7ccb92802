#include "apps/src/output/console.hpp"

#include <algorithm>
#include <array>
#include <utility>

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

constexpr std::array<std::string_view, 5> module_names{"rig", "camera", "control", "sink", "set"};
constexpr std::array<std::string_view, 5> level_names{"debug", "info", "warning", "error", "off"};

std::array<Level, module_names.size()> levels{Level::info, Level::info, Level::info, Level::info, Level::info};

}  // namespace

void set_log_level(std::string_view assignment) {
  const std::string text = lower_case(assignment);
  const std::size_t equals = text.find('=');
  const auto* const module = std::ranges::find(module_names, text.substr(0, equals));
  const auto* const level = std::ranges::find(level_names, text.substr(equals + 1));
  if (level == level_names.end() || (equals != std::string::npos && module == module_names.end())) {
    throw InputError(fmt::format("--log {} must be a level ({}), or MODULE=LEVEL for a module ({})",
                                 printable(assignment), fmt::join(level_names, ", "), fmt::join(module_names, ", ")));
  }
  for (std::size_t index = 0; index < levels.size(); ++index) {
    if (equals == std::string::npos || module == &module_names[index]) {
      levels[index] = static_cast<Level>(level - level_names.begin());
    }
  }
}

bool is_logged(Module module, Level level) { return level >= levels.at(static_cast<std::size_t>(module)); }

void log(Module module, Level level, std::string_view text) {
  if (is_logged(module, level)) {
    logger().log(static_cast<spdlog::level::level_enum>(spdlog::level::debug + static_cast<int>(level)), text);
  }
}

void log_error(std::string_view text) { logger().error(text); }

Progress::Progress(std::optional<std::int64_t> total) : total_(total), on_terminal_(isatty(STDERR_FILENO) != 0) {}

void Progress::advance() {
  constexpr std::int64_t width = 30;
  ++done_;
  const auto now = std::chrono::steady_clock::now();
  if (!on_terminal_ || now < next_drawing_) {
    return;
  }
  next_drawing_ = now + std::chrono::milliseconds(100);
  shown_ = true;
  if (total_) {
    fmt::print(stderr, "\r[{:<{}}] {} of {} sets", std::string(static_cast<std::size_t>(done_ * width / *total_), '#'),
               width, done_, *total_);
  } else {
    fmt::print(stderr, "\r{} sets; Ctrl-C ends the run", done_);
  }
}

void Progress::clear() {
  if (std::exchange(shown_, false)) {
    fmt::print(stderr, "\r\x1b[K");
  }
}

}  // namespace chorus
