#pragma once

#include <optional>
#include <set>

#include <linux/media-bus-format.h>

#include "chorus/core/values.hpp"
#include "tests/support/kernel/fake_controls.hpp"
#include "tests/support/kernel/fake_kernel.hpp"

namespace chorus::test {

/// A bridge or a receiver: what comes in on a sink pad leaves on the source pads that it is routed to.
class FakeSubdevice : public FakeNode {
 public:
  using Port = std::pair<std::uint32_t, std::uint32_t>;  ///< A pad, and one of its streams.
  using Routes = std::map<Port, Port>;                   ///< The sink of each source.
  struct Format {
    std::uint32_t code = 0;
    Size size;

    friend bool operator==(const Format&, const Format&) = default;
  };
  /// The calls for routes that it answers. Their layout changed with Linux 6.10.
  enum class Routing { none, early, present };

  FakeSubdevice() = default;
  FakeSubdevice(const Routes& first, const Format& initial, Routing calls = Routing::none);

  int ioctl(int file, unsigned long request, void* argument) override;
  /// As in the kernel, this resets all formats.
  void set_routes(const Routes& wanted);
  virtual void set_format(Port port, const Format& wanted);
  [[nodiscard]] virtual std::optional<Format> format(Port port) const;

  Routes routes;
  Routing routing = Routing::none;
  FakeControls controls;
  bool read_only = false;
  bool widens = false;  ///< A source pad may have the 16-bit form of its sink's code.
  int running_streams = 0;

 private:
  int exchange_format(int file, bool set, void* argument);
  int exchange_routes(int file, bool set, void* argument);

  Format initial_;
  std::map<Port, Format> formats_;
  std::set<int> stream_clients_;
};

}  // namespace chorus::test
