#include "hw/src/v4l2/camera_nodes.hpp"

#include <algorithm>

namespace chorus {
namespace {

std::optional<Topology> topology_for(const Node& video, const std::string& media) {
  const std::shared_ptr<Kernel>& kernel = video.kernel();
  for (Topology& graph : Topology::read_all(kernel)) {
    if (graph.entity_at(*kernel, video.path()) && (media.empty() || graph.media.answers_to(media))) {
      return std::move(graph);
    }
  }
  if (media.empty()) {
    return std::nullopt;
  }
  return Topology::read(kernel, {open_node(kernel, NodeKind::media, media)->path()});
}

}  // namespace

CameraNodes::CameraNodes(const std::shared_ptr<Kernel>& kernel, const NodeNames& names)
    : sensor_name_(names.sensor),
      video_(open_node(kernel, NodeKind::capture, names.video)),
      topology_(topology_for(*video_, names.media)) {
  if (!names.sensor.empty()) {
    sensor_ = open_subdevice(names.sensor);
  }
  if (!names.lens.empty()) {
    lens_ = open_subdevice(names.lens);
  }
}

Subdevice CameraNodes::open_subdevice(const std::string& name) const {
  const std::optional<std::size_t> entity = topology_ ? topology_->entity_named(name) : std::nullopt;
  const std::string path = topology_ && entity ? topology_->entities[*entity].path : "";
  return Subdevice(open_node(video_->kernel(), NodeKind::subdevice, path.empty() ? name : path));
}

std::vector<Subdevice> CameraNodes::open_chain() const {
  std::vector<Subdevice> chain;
  if (!topology_) {
    return chain;
  }
  const std::shared_ptr<Kernel>& kernel = video_->kernel();
  const Topology graph = Topology::read(kernel, topology_->media);
  const std::optional<std::size_t> own = graph.entity_at(*kernel, video_->path());
  for (const std::size_t index : own ? graph.chain_before(*own) : std::vector<std::size_t>()) {
    if (const Topology::Entity& entity = graph.entities[index]; !entity.is_video && !entity.path.empty()) {
      chain.emplace_back(std::make_unique<Node>(kernel, entity.path));
    }
  }
  return chain;
}

std::optional<Subdevice> CameraNodes::open_sensor() const {
  if (!sensor_name_.empty()) {
    return open_subdevice(sensor_name_);
  }
  std::vector<Subdevice> chain = open_chain();
  const auto entity =
      topology_ && !chain.empty() ? topology_->entity_at(*video_->kernel(), chain.back().node().path()) : std::nullopt;
  return topology_ && entity && topology_->entities[*entity].is_source() ? std::optional(std::move(chain.back()))
                                                                         : std::nullopt;
}

}  // namespace chorus
