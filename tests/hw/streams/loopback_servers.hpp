#pragma once

#include <array>
#include <atomic>
#include <cstring>
#include <string>
#include <thread>
#include <vector>

#include <arpa/inet.h>
#include <fmt/format.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "chorus/core/error.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus::test {

/// A TCP socket on 127.0.0.1. Until it listens it refuses connections, and keeps the port for a server that will.
class LoopbackSocket {
 public:
  explicit LoopbackSocket(int port = 0) : descriptor_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    const int on = 1;
    setsockopt(descriptor_, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    setsockopt(descriptor_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    auto* name = reinterpret_cast<sockaddr*>(&address);
    if (bind(descriptor_, name, size) != 0 || getsockname(descriptor_, name, &size) != 0) {
      throw Error("no port on loopback is free");
    }
    port_ = ntohs(address.sin_port);
  }
  ~LoopbackSocket() { close(descriptor_); }
  LoopbackSocket(const LoopbackSocket&) = delete;
  LoopbackSocket& operator=(const LoopbackSocket&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] int port() const { return port_; }

 private:
  int descriptor_;
  int port_ = 0;
};

/// Serves grey frames as MJPEG over HTTP, as an IP camera does. Destroying it hangs up on all clients.
class MjpegServer {
 public:
  static constexpr std::uint8_t grey = 128;

  /// With `length`, it serves that many frames at once, as a file.
  MjpegServer(int port, double fps, int length = 0) : socket_(port), period_(1 / fps), length_(length) {
    Image picture({PixelLayout::rgb, {64, 48}});
    std::memset(picture.row(0), grey, picture.format().bytes());
    jpeg_ = encode_jpeg(picture, 90);
    if (listen(socket_.descriptor(), 8) != 0) {
      throw Error("the MJPEG server cannot listen");
    }
    thread_ = std::thread([this] { serve(); });
  }
  ~MjpegServer() {
    closing_ = true;
    thread_.join();
  }
  MjpegServer(const MjpegServer&) = delete;
  MjpegServer& operator=(const MjpegServer&) = delete;

  /// The present clients stay connected, and never get another byte.
  void stall() { stalling_ = true; }
  /// The next frame ends within its header.
  void cut_a_frame() { cutting_ = true; }
  [[nodiscard]] int connections() const { return connections_; }

 private:
  static void send_to(int client, const std::string& bytes) { send(client, bytes.data(), bytes.size(), MSG_NOSIGNAL); }

  static bool has_input(int descriptor) {
    pollfd watched{descriptor, POLLIN, 0};
    return poll(&watched, 1, 0) > 0;
  }

  static std::string part_of(const std::string& jpeg) {
    return fmt::format("--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n{}\r\n", jpeg.size(), jpeg);
  }

  void answer(int client) {
    ++connections_;
    std::array<char, 4096> request{};
    recv(client, request.data(), request.size(), 0);
    std::string file;
    for (int frame = 0; frame < length_; ++frame) {
      file += part_of(jpeg_);
    }
    send_to(client,
            fmt::format("HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=frame\r\n{}\r\n{}",
                        file.empty() ? "" : fmt::format("Content-Length: {}\r\n", file.size()), file));
  }

  void serve() {
    std::vector<int> clients;
    std::size_t stalled = 0;
    for (Time next = std::chrono::steady_clock::now(); !closing_; next += to_duration(period_)) {
      std::this_thread::sleep_until(next);
      stalled = stalling_.exchange(false) ? clients.size() : stalled;
      const std::string part = part_of(cutting_.exchange(false) ? jpeg_.substr(0, 100) : jpeg_);
      for (std::size_t client = stalled; length_ == 0 && client < clients.size(); ++client) {
        send_to(clients[client], part);
      }
      if (has_input(socket_.descriptor())) {
        clients.push_back(accept4(socket_.descriptor(), nullptr, nullptr, SOCK_CLOEXEC));
        answer(clients.back());
      }
    }
    for (const int client : clients) {
      close(client);
    }
  }

  LoopbackSocket socket_;
  Seconds period_;
  int length_;
  std::string jpeg_;
  std::atomic<bool> closing_{false};
  std::atomic<bool> stalling_{false};
  std::atomic<bool> cutting_{false};
  std::atomic<int> connections_{0};
  std::thread thread_;
};

[[nodiscard]] inline std::string mjpeg_pipeline(int port, std::string_view properties = "") {
  return fmt::format("souphttpsrc {} location=http://127.0.0.1:{}/ ! multipartdemux ! jpegdec", properties, port);
}

}  // namespace chorus::test
