#pragma once

#include <optional>

#include "chorus/core/values.hpp"
#include "hw/src/framing/framing.hpp"
#include "hw/src/v4l2/node.hpp"

namespace chorus {

/// What passes through a pad.
struct BusFormat {
  std::uint32_t code = 0;
  Size size;

  friend bool operator==(const BusFormat&, const BusFormat&) = default;
};

/// One of the streams that may share a pad.
struct PadStream {
  int pad = 0;
  int stream = 0;

  friend auto operator<=>(const PadStream&, const PadStream&) = default;  // NOLINT(modernize-use-nullptr)
};

/// The way of a stream through an entity, from a sink pad to a source pad.
struct StreamRoute {
  PadStream from;
  PadStream to;

  friend auto operator<=>(const StreamRoute&, const StreamRoute&) = default;  // NOLINT(modernize-use-nullptr)
};

/// An open sub-device. What its driver does not tell is absent. The setters throw `DeviceError`.
class Subdevice {
 public:
  explicit Subdevice(std::unique_ptr<Node> node);

  [[nodiscard]] const Node& node() const { return *node_; }
  /// Its video node sets its formats.
  [[nodiscard]] bool read_only() const;

  [[nodiscard]] std::optional<BusFormat> format(PadStream at) const;
  /// The bus codes that a pad offers.
  [[nodiscard]] std::vector<std::uint32_t> codes(int pad) const;
  /// Returns the format as the driver adjusts it.
  BusFormat set_format(PadStream at, const BusFormat& wanted) const;

  /// The active ones, in order.
  [[nodiscard]] std::optional<std::vector<StreamRoute>> routes() const;
  /// Replaces all routes. That resets the formats of all its pads.
  void set_routes(const std::vector<StreamRoute>& routes) const;

  /// `target` is a `V4L2_SEL_TGT_`. Both ask the first pad.
  [[nodiscard]] std::optional<PixelRectangle> selection(std::uint32_t target) const;
  [[nodiscard]] std::optional<Seconds> frame_interval() const;

 private:
  std::unique_ptr<Node> node_;
};

}  // namespace chorus
