#pragma once

#include <optional>

#include "chorus/core/values.hpp"
#include "hw/src/v4l2/node.hpp"
#include "hw/src/v4l2/pixel_formats.hpp"

namespace chorus {

/// A format as a driver reports it.
struct DriverFormat {
  std::uint32_t fourcc = 0;
  Size size;
  int stride = 0;
  YuvEncoding encoding;
};

/// A video node's format and buffers, through the single- or the multi-plane API. Calls throw `DeviceError`.
class VideoQueue {
 public:
  struct Buffer {
    std::uint32_t index = 0;
    std::uint32_t sequence = 0;
    std::optional<Time> timestamp;  ///< If it is on the monotonic clock.
    bool flagged = false;
    std::span<const std::uint8_t> bytes;
  };

  /// The node outlives the queue, and closing it ends the stream.
  explicit VideoQueue(const Node& node);

  [[nodiscard]] std::vector<std::uint32_t> fourccs() const;
  [[nodiscard]] DriverFormat format() const;
  /// Returns the format as the driver adjusts it. Unless `apply`, it is only tried.
  [[nodiscard]] DriverFormat negotiate(const DriverFormat& wanted, bool apply) const;
  /// Returns the period that the driver has chosen, if it lets one choose.
  std::optional<Seconds> request_period(Seconds period) const;

  void start(int buffers);
  /// Nothing if none is ready.
  [[nodiscard]] std::optional<Buffer> take() const;
  void give_back(std::uint32_t index) const;

 private:
  const Node& node_;
  std::uint32_t type_;
  std::vector<std::pair<std::shared_ptr<const std::uint8_t>, std::size_t>> maps_;
};

}  // namespace chorus
