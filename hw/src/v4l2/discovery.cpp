#include "hw/src/v4l2/discovery.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <linux/media.h>
#include <linux/videodev2.h>

#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

// Returns whether the node is of that kind.
bool identify(const std::shared_ptr<Kernel>& kernel, NodeKind kind, NodeEntry& entry) {
  if (kind == NodeKind::media) {
    media_device_info info{};
    Node(kernel, entry.path).ioctl_or_throw(MEDIA_IOC_DEVICE_INFO, info, "be identified");
    entry.name = text_in(info.model);
    entry.bus = text_in(info.bus_info);
  } else if (kind == NodeKind::capture) {
    const Node node(kernel, entry.path);
    v4l2_capability abilities{};
    node.ioctl_or_throw(VIDIOC_QUERYCAP, abilities, "be identified");
    entry.bus = text_in(abilities.bus_info);
    return capture_type(node) != 0;
  }
  return true;
}

}  // namespace

std::uint32_t capabilities_of(const Node& node) {
  v4l2_capability abilities{};
  node.ioctl_or_throw(VIDIOC_QUERYCAP, abilities, "be used as a V4L2 device");
  return (abilities.capabilities & V4L2_CAP_DEVICE_CAPS) != 0 ? abilities.device_caps : abilities.capabilities;
}

std::uint32_t capture_type(const Node& node) {
  const std::uint32_t own = capabilities_of(node);
  if ((own & V4L2_CAP_STREAMING) == 0) {
    return 0;
  }
  return (own & V4L2_CAP_VIDEO_CAPTURE) != 0          ? V4L2_BUF_TYPE_VIDEO_CAPTURE
         : (own & V4L2_CAP_VIDEO_CAPTURE_MPLANE) != 0 ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE
                                                      : 0;
}

std::vector<NodeEntry> list_nodes(const std::shared_ptr<Kernel>& kernel, NodeKind kind) {
  constexpr std::array prefixes{"video", "v4l-subdev", "media"};
  std::vector<NodeEntry> entries;
  for (const std::string& path : kernel->nodes(prefixes.at(static_cast<std::size_t>(kind)))) {
    NodeEntry entry{path, kernel->name_of(path)};
    try {
      if (!identify(kernel, kind, entry)) {
        continue;
      }
    } catch (const DeviceError&) {
      // A node that cannot be queried is still listed, so that opening it can say what is wrong.
    }
    entries.push_back(std::move(entry));
  }
  for (NodeEntry& entry : entries) {
    entry.stable_name = entry.path;
    for (const std::string& name : {entry.bus + "/" + entry.name, entry.name}) {
      if (!name.empty() && name.front() != '/' &&
          std::ranges::count_if(entries, [&](const NodeEntry& other) { return other.answers_to(name); }) == 1) {
        entry.stable_name = name;
      }
    }
  }
  return entries;
}

std::unique_ptr<Node> open_node(const std::shared_ptr<Kernel>& kernel, NodeKind kind, const std::string& name) {
  if (name.starts_with('/')) {
    return std::make_unique<Node>(kernel, name);
  }
  std::vector<std::string> names;
  std::vector<std::string> paths;
  for (const NodeEntry& entry : list_nodes(kernel, kind)) {
    names.push_back(entry.stable_name);
    if (entry.answers_to(name)) {
      paths.push_back(entry.path);
    }
  }
  if (paths.size() != 1) {
    throw DeviceError(fmt::format("{} device is named {} (`chorus devices` lists them){}",
                                  paths.empty() ? "no" : "more than one", in_quotes(name), did_you_mean(name, names)),
                      ENODEV);
  }
  return std::make_unique<Node>(kernel, paths.front());
}

}  // namespace chorus
