#pragma once

#include "hw/src/v4l2/node.hpp"

namespace chorus {

enum class NodeKind { capture, subdevice, media };

struct NodeEntry {
  std::string path;
  std::string name;
  std::string bus;
  std::string stable_name;  ///< The shortest of name, `bus/name` and path that only this node has.

  [[nodiscard]] bool answers_to(const std::string& wanted) const {
    return wanted == path || wanted == name || wanted == bus || wanted == bus + "/" + name;
  }
};

[[nodiscard]] std::vector<NodeEntry> list_nodes(const std::shared_ptr<Kernel>& kernel, NodeKind kind);

/// Opens a node by path, name, bus or `bus/name`. Throws `DeviceError` unless exactly one has it.
[[nodiscard]] std::unique_ptr<Node> open_node(const std::shared_ptr<Kernel>& kernel, NodeKind kind,
                                              const std::string& name);

/// What a video node can do, as `V4L2_CAP_` flags. Throws `DeviceError`.
[[nodiscard]] std::uint32_t capabilities_of(const Node& node);

/// The buffer type with which a node streams video, or 0 if it cannot. Throws `DeviceError`.
[[nodiscard]] std::uint32_t capture_type(const Node& node);

}  // namespace chorus
