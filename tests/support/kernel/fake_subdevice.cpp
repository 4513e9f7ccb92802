#include "tests/support/kernel/fake_subdevice.hpp"

#include <array>
#include <cerrno>
#include <cstring>

#include <linux/v4l2-subdev.h>

#include "tests/support/kernel/bayer_formats.hpp"

namespace chorus::test {
namespace {

// The numbers of the calls for streams, as the kernel's headers give them. They hold the sizes of the arguments.
constexpr unsigned long subdev_set_client_capabilities = 0xc0085666;
constexpr unsigned long subdev_get_routing = 0xc0405626;
constexpr unsigned long subdev_get_routing_early = 0xc0285626;

}  // namespace

FakeSubdevice::FakeSubdevice(const Routes& first, const Format& initial, Routing calls)
    : routing(calls), initial_(initial) {
  set_routes(first);
}

void FakeSubdevice::set_routes(const Routes& wanted) {
  routes = wanted;
  formats_.clear();
  for (const auto& [source, sink] : routes) {
    formats_[source] = formats_[sink] = initial_;
  }
}

void FakeSubdevice::set_format(Port port, const Format& wanted) {
  if (routes.contains(port)) {
    const Format in = formats_[routes[port]];
    const std::optional<BayerFormat> bayer = bayer_with_code(in.code);
    const bool widened = widens && bayer && wanted.code == bayer_format(16, bayer->order).code;
    formats_[port] = {widened ? wanted.code : in.code, in.size};
    return;
  }
  formats_[port] = wanted;
  for (const auto& [source, sink] : routes) {
    formats_[source] = sink == port ? wanted : formats_[source];
  }
}

std::optional<FakeSubdevice::Format> FakeSubdevice::format(Port port) const {
  return formats_.contains(port) ? std::optional(formats_.at(port)) : std::nullopt;
}

int FakeSubdevice::ioctl(int file, unsigned long request, void* argument) {
  const unsigned long get_routing = routing == Routing::early ? subdev_get_routing_early : subdev_get_routing;
  if (routing != Routing::none && (request == get_routing || request == get_routing + 1)) {
    return exchange_routes(file, request != get_routing, argument);
  }
  switch (request) {
    case subdev_set_client_capabilities:
      if ((ioctl_argument<std::uint64_t>(argument) & 1) != 0) {
        stream_clients_.insert(file);
      }
      return 0;
    case VIDIOC_SUBDEV_QUERYCAP:
      ioctl_argument<v4l2_subdev_capability>(argument).capabilities = read_only ? V4L2_SUBDEV_CAP_RO_SUBDEV : 0;
      return 0;
    case VIDIOC_SUBDEV_G_FMT:
    case VIDIOC_SUBDEV_S_FMT:
      return exchange_format(file, request == VIDIOC_SUBDEV_S_FMT, argument);
    default:
      return controls.ioctl(request, argument);
  }
}

int FakeSubdevice::exchange_format(int file, bool set, void* argument) {
  constexpr std::size_t stream_offset = 56;
  auto& request = ioctl_argument<v4l2_subdev_format>(argument);
  Port port{request.pad, 0};
  if (stream_clients_.contains(file)) {
    std::memcpy(&port.second, static_cast<const char*>(argument) + stream_offset, sizeof port.second);
  }
  if (const int error = !format(port) ? EINVAL : !set ? 0 : read_only ? EPERM : running_streams > 0 ? EBUSY : 0) {
    return error;
  }
  v4l2_mbus_framefmt& bus = request.format;
  if (set) {
    set_format(port, {bus.code, {static_cast<int>(bus.width), static_cast<int>(bus.height)}});
  }
  const Format given = format(port).value_or(Format{});
  bus = {static_cast<std::uint32_t>(given.size.width), static_cast<std::uint32_t>(given.size.height), given.code};
  return 0;
}

int FakeSubdevice::exchange_routes(int file, bool set, void* argument) {
  struct Table {
    std::uint32_t which;
    std::uint32_t length;
    std::array<std::uint32_t, 10>* entries;
    std::uint32_t count;
  };
  auto& table = ioctl_argument<Table>(argument);
  std::uint32_t& count = routing == Routing::early ? table.length : table.count;
  if (const int error = !stream_clients_.contains(file) ? ENOTTY : set && running_streams > 0 ? EBUSY : 0) {
    return error;
  }
  if (set) {
    Routes wanted;
    for (const auto& entry : std::span(table.entries, count)) {
      wanted[{entry[2], entry[3]}] = {entry[0], entry[1]};
    }
    if (wanted.size() != count) {
      return ENXIO;
    }
    set_routes(wanted);
  }
  count = 0;
  for (const auto& [source, sink] : routes) {
    table.entries[count++] = {sink.first, sink.second, source.first, source.second, 1};
  }
  return 0;
}

}  // namespace chorus::test
