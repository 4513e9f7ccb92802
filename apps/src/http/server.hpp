#pragma once

#include <filesystem>
#include <memory>

#include "apps/src/http/gate.hpp"

namespace chorus {

/// Serves HTTP on a thread of its own, which no client can hold up.
class Server {
 public:
  using Handler = std::function<Response(const Request&)>;

  /// Takes its sockets, but answers nobody yet. Either may be absent. Throws `InputError` if one is taken, or if an
  /// address beyond loopback has no token.
  Server(const std::filesystem::path& socket, const std::optional<ListenAddress>& address);
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  /// A browser that lacks the token gets `login_page`.
  void serve(Handler handler, std::string login_page);

  /// Empty without an address.
  [[nodiscard]] std::string url() const;

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
