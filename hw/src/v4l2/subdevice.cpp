#include "hw/src/v4l2/subdevice.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <linux/videodev2.h>

#include "hw/src/v4l2/streams_abi.hpp"

namespace chorus {
namespace {

streams_abi::Format format_request(PadStream at) {
  return {.pad = static_cast<std::uint32_t>(at.pad), .stream = static_cast<std::uint32_t>(at.stream)};
}

BusFormat bus_format_of(const v4l2_mbus_framefmt& format) {
  return {format.code, {static_cast<int>(format.width), static_cast<int>(format.height)}};
}

/// Gets or sets a table in whichever form the kernel has, and cuts `routes` to its length. Returns 0 or an errno.
int exchange_routes(const Node& node, std::vector<streams_abi::Route>& routes, bool set) {
  using namespace streams_abi;
  const auto count = static_cast<std::uint32_t>(routes.size());
  const auto address = reinterpret_cast<std::uintptr_t>(routes.data());
  Routing table{.capacity = count, .routes = address, .count = set ? count : 0};
  int error = node.try_ioctl(set ? set_routing<Routing> : get_routing<Routing>, table);
  if (error == ENOTTY) {
    EarlyRouting early{.count = count, .routes = address};
    error = node.try_ioctl(set ? set_routing<EarlyRouting> : get_routing<EarlyRouting>, early);
    table.count = early.count;
  }
  routes.resize(std::min(count, table.count));
  return error;
}

}  // namespace

// Without this, the kernel takes every stream for the first.
Subdevice::Subdevice(std::unique_ptr<Node> node) : node_(std::move(node)) {
  std::uint64_t capabilities = streams_abi::client_knows_streams;
  node_->try_ioctl(streams_abi::set_client_capabilities, capabilities);
}

bool Subdevice::read_only() const {
  v4l2_subdev_capability abilities{};
  return node_->try_ioctl(VIDIOC_SUBDEV_QUERYCAP, abilities) == 0 &&
         (abilities.capabilities & V4L2_SUBDEV_CAP_RO_SUBDEV) != 0;
}

std::optional<BusFormat> Subdevice::format(PadStream at) const {
  streams_abi::Format request = format_request(at);
  return node_->try_ioctl(VIDIOC_SUBDEV_G_FMT, request) == 0 ? std::optional(bus_format_of(request.format))
                                                             : std::nullopt;
}

std::vector<std::uint32_t> Subdevice::codes(int pad) const {
  constexpr std::uint32_t most_codes = 256;
  std::vector<std::uint32_t> offered;
  v4l2_subdev_mbus_code_enum entry{.pad = static_cast<std::uint32_t>(pad), .which = V4L2_SUBDEV_FORMAT_ACTIVE};
  for (; entry.index < most_codes && node_->try_ioctl(VIDIOC_SUBDEV_ENUM_MBUS_CODE, entry) == 0; ++entry.index) {
    offered.push_back(entry.code);
  }
  return offered;
}

BusFormat Subdevice::set_format(PadStream at, const BusFormat& wanted) const {
  streams_abi::Format request = format_request(at);
  request.format = {static_cast<std::uint32_t>(wanted.size.width), static_cast<std::uint32_t>(wanted.size.height),
                    wanted.code, V4L2_FIELD_NONE};
  node_->ioctl_or_throw(VIDIOC_SUBDEV_S_FMT, request,
                        at.stream == 0 ? fmt::format("set the format of pad {}", at.pad)
                                       : fmt::format("set the format of pad {}, stream {}", at.pad, at.stream));
  return bus_format_of(request.format);
}

std::optional<std::vector<StreamRoute>> Subdevice::routes() const {
  constexpr std::size_t most_routes = 256;
  std::vector<streams_abi::Route> table(most_routes);
  if (exchange_routes(*node_, table, false) != 0) {
    return std::nullopt;
  }
  std::vector<StreamRoute> routes;
  for (const streams_abi::Route& route : table) {
    if ((route.flags & streams_abi::Route::active) != 0) {
      routes.push_back({{static_cast<int>(route.sink_pad), static_cast<int>(route.sink_stream)},
                        {static_cast<int>(route.source_pad), static_cast<int>(route.source_stream)}});
    }
  }
  std::ranges::sort(routes);
  return routes;
}

void Subdevice::set_routes(const std::vector<StreamRoute>& routes) const {
  std::vector<streams_abi::Route> table;
  table.reserve(routes.size());
  for (const auto& [from, to] : routes) {
    table.push_back({static_cast<std::uint32_t>(from.pad), static_cast<std::uint32_t>(from.stream),
                     static_cast<std::uint32_t>(to.pad), static_cast<std::uint32_t>(to.stream),
                     streams_abi::Route::active});
  }
  if (const int error = exchange_routes(*node_, table, true); error != 0) {
    throw node_->failure(
        error == ENOTTY ? "take routes, which its driver lacks or this kernel has switched off" : "take its routes",
        error);
  }
}

std::optional<PixelRectangle> Subdevice::selection(std::uint32_t target) const {
  v4l2_subdev_selection request{.which = V4L2_SUBDEV_FORMAT_ACTIVE, .target = target};
  if (node_->try_ioctl(VIDIOC_SUBDEV_G_SELECTION, request) != 0) {
    return std::nullopt;
  }
  return PixelRectangle{
      request.r.left, request.r.top, {static_cast<int>(request.r.width), static_cast<int>(request.r.height)}};
}

std::optional<Seconds> Subdevice::frame_interval() const {
  v4l2_subdev_frame_interval request{};
  const v4l2_fract& interval = request.interval;
  if (node_->try_ioctl(VIDIOC_SUBDEV_G_FRAME_INTERVAL, request) != 0 || interval.numerator == 0 ||
      interval.denominator == 0) {
    return std::nullopt;
  }
  return Seconds{static_cast<double>(interval.numerator) / interval.denominator};
}

}  // namespace chorus
