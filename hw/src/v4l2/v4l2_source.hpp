#pragma once

#include "chorus/core/devices.hpp"
#include "hw/src/isp/workers.hpp"
#include "hw/src/v4l2/graph_keeper.hpp"

namespace chorus {

/// What all V4L2 cameras of one device factory share.
struct V4l2Devices {
  std::shared_ptr<Kernel> kernel;
  std::shared_ptr<GraphKeeper> graphs = std::make_shared<GraphKeeper>();
};

/// Reads a source of type `v4l2`, and asks its device what it can do. Returns null after refusing a key.
/// The exposure of a device that several cameras have `shared` is left as it is.
[[nodiscard]] std::shared_ptr<const Source> read_v4l2_source(Section& section, const CameraSpec& camera, bool shared,
                                                             const V4l2Devices& devices,
                                                             std::shared_ptr<const Workers> workers);

/// The path of the video node that `source.device` names, or else that text.
[[nodiscard]] std::string video_node_path(const std::shared_ptr<Kernel>& kernel, const std::string& device);

}  // namespace chorus
