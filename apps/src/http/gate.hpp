#pragma once

#include <optional>

#include "apps/src/http/message.hpp"

namespace chorus {

/// Where a TCP listener is, and who may use it.
struct ListenAddress {
  std::string host = "127.0.0.1";
  int port = 0;
  std::string token;  ///< Empty if none is needed.
};

/// Reads `[HOST:]PORT`. Throws `InputError`.
[[nodiscard]] ListenAddress parse_listen_address(const std::string& text);

/// What a request says about where it comes from.
struct Credentials {
  std::string host;
  std::optional<std::string> origin;
  std::string authorization;
  std::string reached_at;  ///< The address on which it came in.
};

/// 0 if the request may pass, 403 if it may come from a foreign page, and 401 if it lacks the token.
[[nodiscard]] int admission(const ListenAddress& listener, const Credentials& request);

}  // namespace chorus
