#include "apps/src/commands/live_options.hpp"

#include "apps/src/output/console.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {

std::vector<Option> with_live_options(std::vector<Option> options) {
  options.insert(
      options.end(),
      {{"control", "PATH", "Takes `chorus ctl` on a Unix socket that only you can use."},
       {"listen", "[HOST:]PORT", "Serves the dashboard, metrics and the same routes; by default on loopback."},
       {"token-file", "FILE", "Holds the secret that --listen then asks for. Needed beyond loopback."},
       {"log", "[MODULE=]LEVEL", "debug, info, warning, error or off, for rig, camera, control, sink or set.", true}});
  return options;
}

void read_live_options(const Arguments& arguments, SessionOptions& options) {
  std::ranges::for_each(arguments.all("log"), set_log_level);
  options.control = arguments.text("control");
  if (arguments.has("listen")) {
    options.listen = parse_listen_address(arguments.text("listen"));
  }
  if (arguments.has("token-file")) {
    constexpr std::size_t shortest = 16;
    std::string token = read_text(arguments.text("token-file"));
    token.erase(token.find_last_not_of(" \t\n") + 1);
    if (!options.listen) {
      throw InputError("--token-file needs --listen");
    }
    if (token.size() < shortest || token.size() > 1024 ||
        !std::ranges::all_of(token, [](char letter) { return letter > ' ' && letter <= '~'; })) {
      throw InputError(printable(arguments.text("token-file")) +
                       ": a token is one word of 16 to 1024 ASCII characters");
    }
    options.listen->token = token;
  }
  options.realtime = options.realtime || options.listen || !options.control.empty();
}

}  // namespace chorus
