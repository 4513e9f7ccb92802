#include "apps/src/output/console.hpp"

#include <utility>

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

namespace chorus {
namespace {

spdlog::logger& logger() {
  static const auto made = [] {
    auto to_stderr = spdlog::stderr_color_mt("chorus");
    to_stderr->set_pattern("%^%v%$");
    return to_stderr;
  }();
  return *made;
}

}  // namespace

void log_warning(std::string_view text) { logger().warn(text); }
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
