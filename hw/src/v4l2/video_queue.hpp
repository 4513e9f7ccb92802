#pragma once

#include <array>
#include <optional>

#include "chorus/core/values.hpp"
#include "hw/src/v4l2/node.hpp"
#include "hw/src/v4l2/pixel_formats.hpp"

namespace chorus {

/// A format as a driver reports it.
struct DriverFormat {
  std::uint32_t fourcc = 0;
  Size size;
  std::array<int, 3> strides{};  ///< Of each of its memory planes.
  int planes = 1;
  YuvEncoding encoding;
};

/// A video node's format and rate, through the single- or the multi-plane API. Calls throw `DeviceError`.
class VideoQueue {
 public:
  /// The node outlives the queue.
  explicit VideoQueue(const Node& node);

  [[nodiscard]] std::vector<std::uint32_t> fourccs() const;
  [[nodiscard]] DriverFormat format() const;
  /// Both return the format as the driver adjusts it. Only setting it changes the mode of a sensor behind the node.
  [[nodiscard]] DriverFormat try_format(const DriverFormat& wanted) const;
  [[nodiscard]] DriverFormat set_format(const DriverFormat& wanted) const;
  /// The periods that the driver lists for a format.
  [[nodiscard]] std::vector<Seconds> periods(const DriverFormat& format) const;
  /// Returns the period that the driver has chosen, if it lets one choose.
  std::optional<Seconds> request_period(Seconds period) const;

 private:
  const Node& node_;
  std::uint32_t type_;
};

}  // namespace chorus
