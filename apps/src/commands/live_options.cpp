#include "apps/src/commands/live_options.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "apps/src/output/console.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

std::string read_token(const std::string& path) {
  // A token must be too long to guess, and short enough for a request's header.
  constexpr std::size_t shortest = 16;
  constexpr std::size_t longest = 1024;
  std::string token = read_text(path);
  token.erase(token.find_last_not_of(" \t\n") + 1);
  const auto is_visible_ascii = [](char letter) { return letter > ' ' && letter <= '~'; };
  if (token.size() < shortest || token.size() > longest || !std::ranges::all_of(token, is_visible_ascii)) {
    throw InputError(
        fmt::format("{}: a token is one word of {} to {} ASCII characters", printable(path), shortest, longest));
  }
  return token;
}

}  // namespace

std::vector<Option> with_live_options(std::vector<Option> options) {
  options.insert(
      options.end(),
      {{"rotate-sets", "MB",
        fmt::format("The size at which sets.jsonl becomes sets.1.jsonl; by default {}, and 0 for never.",
                    default_rotation_megabytes)},
       {"control", "PATH", "Takes `chorus ctl` on a Unix socket that only you can use."},
       {"listen", "[HOST:]PORT", "Serves the dashboard, metrics and the same routes; by default on loopback."},
       {"token-file", "FILE", "Holds the secret that --listen then asks for. Needed beyond loopback."},
       {"log", "[MODULE=]LEVEL",
        "debug, info, warning, error or off, for rig, camera, control, sink, output, set, ae, awb, af or policy.",
        true}});
  return options;
}

void read_live_options(const Arguments& arguments, SessionOptions& options) {
  constexpr std::int64_t megabyte = 1'000'000;
  constexpr std::int64_t most_megabytes = 1'000'000;
  std::ranges::for_each(arguments.all("log"), set_log_level);
  if (const auto megabytes = arguments.integer("rotate-sets", 0, most_megabytes)) {
    if (options.folder.empty()) {
      throw InputError("--rotate-sets needs --out");
    }
    options.output.rotation_bytes = static_cast<std::uintmax_t>(*megabytes * megabyte);
  }
  options.control = arguments.text("control");
  if (arguments.has("listen")) {
    options.listen = parse_listen_address(arguments.text("listen"));
  }
  if (arguments.has("token-file")) {
    if (!options.listen) {
      throw InputError("--token-file needs --listen");
    }
    options.listen->token = read_token(arguments.text("token-file"));
  }
  options.realtime = options.realtime || options.listen || !options.control.empty();
}

}  // namespace chorus
