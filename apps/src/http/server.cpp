#include "apps/src/http/server.hpp"

#include <deque>
#include <thread>
#include <utility>

#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <fmt/format.h>
#include <fmt/ostream.h>
#include <sys/stat.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace serving {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using ErrorCode = boost::system::error_code;
using Tcp = asio::ip::tcp;
using Unix = asio::local::stream_protocol;
using Socket = asio::generic::stream_protocol::socket;

// The limits bound what clients can make a run hold. docs/control.md states them.
constexpr std::uint32_t most_header_bytes = 8 << 10;
constexpr std::uint32_t most_body_bytes = 64 << 10;
constexpr std::size_t most_connections = 32;
constexpr std::chrono::seconds longest_exchange(10);
// Accepting fails while the process is out of descriptors, and retrying at once would spin.
constexpr std::chrono::milliseconds accept_retry_delay(100);

using HttpRequest = http::request<http::string_body>;
using Responder = std::function<Response(const HttpRequest&)>;

Response refusal(int status, std::string_view why) { return {status, fmt::format("{{\"error\":\"{}\"}}\n", why)}; }

/// Reads a client's requests one by one, and answers each.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(Socket socket, Responder respond)
      : socket_(std::move(socket)), timer_(socket_.get_executor()), respond_(std::move(respond)) {}

  void read() {
    timer_.expires_after(longest_exchange);
    timer_.async_wait([weak = weak_from_this()](ErrorCode cancelled) {
      if (const auto self = weak.lock(); self && !cancelled) {
        self->close();
      }
    });
    parser_.emplace();
    parser_->header_limit(most_header_bytes);
    parser_->body_limit(most_body_bytes);
    // The header is read by itself, since some versions of Beast overlook the limit on a body that comes with it.
    http::async_read_header(socket_, buffer_, *parser_,
                            [self = shared_from_this()](ErrorCode failure, std::size_t /*bytes*/) {
                              if (failure || self->parser_->is_done()) {
                                return self->answer(failure);
                              }
                              http::async_read(self->socket_, self->buffer_, *self->parser_,
                                               [self](ErrorCode later, std::size_t /*bytes*/) { self->answer(later); });
                            });
  }

  void close() {
    ErrorCode ignored;
    socket_.close(ignored);
  }

 private:
  void answer(ErrorCode failure) {
    const bool too_large = failure == http::error::body_limit || failure == http::error::header_limit ||
                           failure == http::error::buffer_overflow;
    if (failure == http::error::end_of_stream || !socket_.is_open()) {
      return;
    }
    if (too_large) {
      send(refusal(413, "the request is too large"), false);
    } else if (failure) {
      send(refusal(400, "the request is not HTTP"), false);
    } else {
      send(respond_(parser_->get()), parser_->get().keep_alive());
    }
  }

  void send(Response made, bool keep_alive) {
    response_ = {static_cast<http::status>(made.status), 11, std::move(made.body)};
    response_.set(http::field::content_type, made.type);
    response_.set(http::field::cache_control, "no-store");
    response_.set("X-Content-Type-Options", "nosniff");
    response_.set("Cross-Origin-Resource-Policy", "same-origin");
    response_.set("Content-Security-Policy",
                  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; "
                  "connect-src 'self'; frame-ancestors 'none'");
    if (made.status == 401) {
      response_.set(http::field::www_authenticate, "Bearer");
    }
    response_.keep_alive(keep_alive);
    response_.prepare_payload();
    http::async_write(socket_, response_, [self = shared_from_this()](ErrorCode unsent, std::size_t /*bytes*/) {
      if (!unsent) {
        self->response_.keep_alive() ? self->read() : self->linger();
      }
    });
  }

  // Closing with input unread would reset the connection, and the client might never see its answer.
  void linger() {
    ErrorCode ignored;
    socket_.shutdown(Socket::shutdown_send, ignored);
    buffer_.clear();
    socket_.async_read_some(buffer_.prepare(most_header_bytes),
                            [self = shared_from_this()](ErrorCode failure, std::size_t /*bytes*/) {
                              if (!failure) {
                                self->linger();
                              }
                            });
  }

  Socket socket_;
  asio::steady_timer timer_;
  Responder respond_;
  boost::beast::flat_buffer buffer_{most_header_bytes + most_body_bytes};
  std::optional<http::request_parser<http::string_body>> parser_;
  http::response<http::string_body> response_;
};

template <typename Protocol>
class Listener {
 public:
  using ResponderFactory = std::function<Responder(const typename Protocol::socket&)>;

  explicit Listener(asio::io_context& io) : acceptor(io), retry_timer_(io) {}

  void accept(const ResponderFactory& responder_for) {
    acceptor.async_accept([this, responder_for](ErrorCode failure, typename Protocol::socket socket) {
      if (failure) {
        retry_timer_.expires_after(accept_retry_delay);
        retry_timer_.async_wait([this, responder_for](ErrorCode /*cancelled*/) { accept(responder_for); });
        return;
      }
      // The oldest connection is closed to make room, so that idle clients cannot lock others out.
      std::erase_if(connections_, [](const auto& open) { return open.expired(); });
      if (connections_.size() >= most_connections) {
        connections_.front().lock()->close();
        connections_.pop_front();
      }
      Responder responder = responder_for(socket);
      const auto connection = std::make_shared<Connection>(Socket(std::move(socket)), std::move(responder));
      connections_.push_back(connection);
      connection->read();
      accept(responder_for);
    });
  }

  typename Protocol::acceptor acceptor;

 private:
  asio::steady_timer retry_timer_;
  std::deque<std::weak_ptr<Connection>> connections_;
};

}  // namespace serving

using namespace serving;

struct Server::Body {
  ~Body() {
    io.stop();
    if (thread.joinable()) {
      thread.join();
    }
    std::error_code ignored;
    std::filesystem::remove(bound_path, ignored);
  }

  void bind(const std::filesystem::path& path) {
    const Unix::endpoint endpoint(path.string());
    std::error_code ignored;
    ErrorCode failure;
    // Only a socket that nobody listens on is replaced: a killed run has left it behind.
    if (std::filesystem::is_socket(path, ignored) &&
        Unix::socket(io).connect(endpoint, failure) == asio::error::connection_refused) {
      std::filesystem::remove(path, ignored);
    }
    local.acceptor.open();
    // The file takes this mode as it is made, so there is no moment in which others could connect.
    fchmod(local.acceptor.native_handle(), S_IRUSR | S_IWUSR);
    local.acceptor.bind(endpoint);
    bound_path = std::filesystem::absolute(path);
    local.acceptor.listen();
  }

  void bind(const ListenAddress& wanted) {
    address = wanted;
    const Tcp::endpoint endpoint =
        *Tcp::resolver(io).resolve(address.host, std::to_string(address.port), Tcp::resolver::numeric_service).begin();
    if (!endpoint.address().is_loopback() && address.token.empty()) {
      throw InputError(
          fmt::format("--listen {}: beyond loopback it needs a token, from --token-file", printable(address.host)));
    }
    network.acceptor = Tcp::acceptor(io, endpoint);
  }

  [[nodiscard]] Response respond(const HttpRequest& request, int refusal_status) const {
    const std::string target(request.target());
    if (refusal_status == 401 && target.substr(0, target.find('?')) == "/") {
      return {refusal_status, login_page, "text/html; charset=utf-8"};
    }
    return refusal_status == 0
               ? handler({std::string(request.method_string()), target, request.body()})
               : refusal(refusal_status, refusal_status == 401 ? "this needs the token, as Authorization: Bearer"
                                                               : "the Host or Origin is foreign");
  }

  asio::io_context io{1};
  Listener<Unix> local{io};
  Listener<Tcp> network{io};
  std::filesystem::path bound_path;
  ListenAddress address;
  Handler handler;
  std::string login_page;
  std::thread thread;
};

Server::Server(const std::filesystem::path& socket, const std::optional<ListenAddress>& address)
    : body_(std::make_unique<Body>()) {
  std::string option;
  try {
    if (address) {
      option = fmt::format("--listen {}:{}", address->host, address->port);
      body_->bind(*address);
    }
    if (!socket.empty()) {
      option = "--control " + socket.string();
      body_->bind(socket);
    }
  } catch (const boost::system::system_error& error) {
    throw InputError(fmt::format("{} cannot be used: {}", printable(option), error.code().message()));
  }
}

Server::~Server() = default;

void Server::serve(Handler handler, std::string login_page) {
  Body& body = *body_;
  body.handler = std::move(handler);
  body.login_page = std::move(login_page);
  if (body.local.acceptor.is_open()) {
    body.local.accept([&body](const Unix::socket& /*socket*/) -> Responder {
      return [&body](const HttpRequest& request) {
        return body.respond(request, request.count(http::field::origin) > 0 ? 403 : 0);
      };
    });
  }
  if (body.network.acceptor.is_open()) {
    body.network.accept([&body](const Tcp::socket& socket) -> Responder {
      ErrorCode ignored;
      return [&body, reached_at = socket.local_endpoint(ignored).address().to_string()](const HttpRequest& request) {
        const auto field = [&](http::field name) { return std::string(request[name]); };
        const auto origin =
            request.count(http::field::origin) > 0 ? std::optional(field(http::field::origin)) : std::nullopt;
        return body.respond(request, admission(body.address, {field(http::field::host), origin,
                                                              field(http::field::authorization), reached_at}));
      };
    });
  }
  body.thread = std::thread([&body] { body.io.run(); });
}

std::string Server::url() const {
  return body_->network.acceptor.is_open()
             ? fmt::format("http://{}/", fmt::streamed(body_->network.acceptor.local_endpoint()))
             : "";
}

}  // namespace chorus
