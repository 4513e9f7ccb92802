#pragma once

#include "hw/src/v4l2/media_graph.hpp"
#include "hw/src/v4l2/topology.hpp"

namespace chorus {

/// The way from one sensor to a video node.
struct CameraPath {
  std::size_t sensor = 0;
  std::vector<Topology::Link> links;  ///< In order. Empty if no way is left for this sensor.
  std::vector<int> streams;           ///< On each link.
  std::vector<MediaGraph::Route> routes;
};

/// A shortest way for each sensor of a graph. Two share an entity only if it can route streams.
[[nodiscard]] std::vector<CameraPath> find_camera_paths(const std::shared_ptr<Kernel>& kernel, const Topology& graph);

/// Whether a video node gives what another one is fed from memory, as the output of an ISP does.
[[nodiscard]] bool is_fed_from_memory(const Topology& graph, std::size_t video);

}  // namespace chorus
