#pragma once

#include <filesystem>
#include <map>
#include <variant>

#include "apps/src/http/message.hpp"

namespace chorus {

/// One exchange, on a Unix socket or with a port on loopback. Throws `Error` if there is no answer.
[[nodiscard]] Response exchange(const std::variant<std::filesystem::path, int>& server, const Request& request,
                                const std::map<std::string, std::string>& headers = {});

}  // namespace chorus
