#pragma once

#include <array>
#include <cstdint>

#include <linux/v4l2-subdev.h>
#include <sys/ioctl.h>

// The sub-device calls for streams. A board's kernel often has them while its distribution's headers do not.
namespace chorus::streams_abi {

struct Format {
  std::uint32_t which = V4L2_SUBDEV_FORMAT_ACTIVE;
  std::uint32_t pad = 0;
  v4l2_mbus_framefmt format{};
  std::uint32_t stream = 0;
  std::array<std::uint32_t, 7> reserved{};
};
static_assert(sizeof(Format) == sizeof(v4l2_subdev_format));

struct Route {
  static constexpr std::uint32_t active = 1;

  std::uint32_t sink_pad = 0;
  std::uint32_t sink_stream = 0;
  std::uint32_t source_pad = 0;
  std::uint32_t source_stream = 0;
  std::uint32_t flags = 0;
  std::array<std::uint32_t, 5> reserved{};
};

/// From Linux 6.10 on.
struct Routing {
  std::uint32_t which = V4L2_SUBDEV_FORMAT_ACTIVE;
  std::uint32_t capacity = 0;
  std::uint64_t routes = 0;
  std::uint32_t count = 0;
  std::array<std::uint32_t, 11> reserved{};
};

/// Before that, as in TI's kernels 6.1 and 6.6. On entry `count` is the capacity.
struct EarlyRouting {
  std::uint32_t which = V4L2_SUBDEV_FORMAT_ACTIVE;
  std::uint32_t count = 0;
  std::uint64_t routes = 0;
  std::array<std::uint32_t, 6> reserved{};
};

template <typename Table>
inline constexpr unsigned long get_routing = _IOWR('V', 38, Table);
template <typename Table>
inline constexpr unsigned long set_routing = _IOWR('V', 39, Table);
inline constexpr unsigned long set_client_capabilities = _IOWR('V', 102, std::uint64_t);
inline constexpr std::uint64_t client_knows_streams = 1;

}  // namespace chorus::streams_abi
