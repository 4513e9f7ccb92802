#include "apps/src/commands/signals.hpp"

#include <atomic>
#include <csignal>

namespace chorus {
namespace {

std::atomic<bool> stop_wanted{false};
std::atomic<bool> reload_wanted{false};

void request_stop(int /*signal*/) { stop_wanted = true; }
void request_reload(int /*signal*/) { reload_wanted = true; }

void handle_signal(int number, void (*handler)(int), unsigned flags = 0) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(flags | SA_RESTART);
  sigaction(number, &action, nullptr);
}

}  // namespace

void catch_signals() {
  handle_signal(SIGINT, request_stop, SA_RESETHAND);
  handle_signal(SIGTERM, request_stop);
  handle_signal(SIGHUP, request_reload);
  // With these signals ignored, the write fails instead, and its output reports that.
  handle_signal(SIGPIPE, SIG_IGN);
  handle_signal(SIGXFSZ, SIG_IGN);
}

bool stop_requested() { return stop_wanted; }
bool take_reload_request() { return reload_wanted.exchange(false); }

}  // namespace chorus
