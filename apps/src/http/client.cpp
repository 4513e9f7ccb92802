#include "apps/src/http/client.hpp"

#include <utility>

#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {

Response exchange(const std::variant<std::filesystem::path, int>& server, const Request& request,
                  const std::map<std::string, std::string>& headers) {
  namespace net = boost::asio;
  namespace web = boost::beast::http;
  const auto* path = std::get_if<std::filesystem::path>(&server);
  try {
    net::io_context io;
    net::generic::stream_protocol::socket socket(io);
    if (path != nullptr) {
      socket.connect(net::local::stream_protocol::endpoint(path->string()));
    } else {
      socket.connect(
          net::ip::tcp::endpoint(net::ip::address_v4::loopback(), static_cast<std::uint16_t>(std::get<int>(server))));
    }
    web::request<web::string_body> message(web::string_to_verb(request.method), request.target, 11, request.body);
    message.set(web::field::host, "localhost");
    for (const auto& [name, value] : headers) {
      message.set(name, value);
    }
    message.prepare_payload();
    web::write(socket, message);
    boost::beast::flat_buffer buffer;
    web::response<web::string_body> answer;
    boost::system::error_code failure = net::error::timed_out;
    web::async_read(socket, buffer, answer,
                    [&](boost::system::error_code result, std::size_t /*bytes*/) { failure = result; });
    io.run_for(std::chrono::minutes(1));
    if (failure) {
      throw boost::system::system_error(failure);
    }
    return {static_cast<int>(answer.result_int()), std::move(answer.body()),
            std::string(answer[web::field::content_type])};
  } catch (const boost::system::system_error& error) {
    throw Error(fmt::format("{}: no answer: {}", path != nullptr ? printable(path->string()) : "localhost",
                            error.code().message()));
  }
}

}  // namespace chorus
