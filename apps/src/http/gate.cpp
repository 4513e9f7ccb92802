#include "apps/src/http/gate.hpp"

#include <array>
#include <charconv>

#include <unistd.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

std::string without_port(const std::string& host) {
  return host.starts_with('[') ? host.substr(1, host.find(']') - 1) : host.substr(0, host.find(':'));
}

// A foreign site can point its own name at this machine, but a browser then still sends that name.
bool names_this_machine(const std::string& host, const ListenAddress& listener, const std::string& reached_at) {
  std::array<char, 256> letters{};
  const std::string own =
      gethostname(letters.data(), letters.size() - 1) == 0 ? lower_case(letters.data()) : "localhost";
  return host == "localhost" || host == "127.0.0.1" || host == "::1" || host == reached_at ||
         "::ffff:" + host == reached_at || host == lower_case(listener.host) ||
         (!listener.token.empty() && (host == own || host == own + ".local"));
}

// Takes the same time wherever the two differ, so that timing reveals nothing of the secret.
bool same_secret(std::string_view given, std::string_view secret) {
  std::size_t differences = given.size() ^ secret.size();
  for (std::size_t i = 0; i < given.size(); ++i) {
    differences |= static_cast<unsigned char>(given[i] ^ secret[i % secret.size()]);
  }
  return differences == 0;
}

}  // namespace

ListenAddress parse_listen_address(const std::string& text) {
  ListenAddress address;
  const std::size_t colon = text.rfind(':');
  address.host = colon == std::string::npos ? address.host : without_port(text);
  const std::string port = text.substr(colon + 1);
  const auto [end, error] = std::from_chars(port.data(), port.data() + port.size(), address.port);
  if (error != std::errc() || end != port.data() + port.size() || address.port < 0 || address.port > 65535 ||
      address.host.empty()) {
    throw InputError("--listen " + printable(text) + " must be PORT or HOST:PORT, with a port up to 65535");
  }
  return address;
}

int admission(const ListenAddress& listener, const Credentials& request) {
  const std::string host = lower_case(request.host);
  if (!names_this_machine(without_port(host), listener, request.reached_at) ||
      (request.origin && lower_case(*request.origin) != "http://" + host)) {
    return 403;
  }
  return listener.token.empty() || same_secret(request.authorization, "Bearer " + listener.token) ? 0 : 401;
}

}  // namespace chorus
