#include "hw/src/v4l2/topology.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include <linux/media.h>
#include <sys/ioctl.h>

namespace chorus {
namespace {

/// The kernel's own tables of a graph.
struct GraphTables {
  explicit GraphTables(const Node& media) {
    media_v2_topology all{};
    media.ioctl_or_throw(MEDIA_IOC_G_TOPOLOGY, all, "tell its graph");
    const auto address = [](auto& table, std::uint32_t count) {
      table.resize(count);
      return reinterpret_cast<std::uintptr_t>(table.data());
    };
    all.ptr_entities = address(entities, all.num_entities);
    all.ptr_interfaces = address(interfaces, all.num_interfaces);
    all.ptr_pads = address(pads, all.num_pads);
    all.ptr_links = address(links, all.num_links);
    media.ioctl_or_throw(MEDIA_IOC_G_TOPOLOGY, all, "tell its graph");
  }

  std::vector<media_v2_entity> entities;
  std::vector<media_v2_interface> interfaces;
  std::vector<media_v2_pad> pads;
  std::vector<media_v2_link> links;
};

std::map<std::uint32_t, std::string> paths_of_interfaces(Kernel& kernel, const GraphTables& tables) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::string> by_number;
  for (const char* prefix : {"video", "v4l-subdev"}) {
    for (const std::string& path : kernel.nodes(prefix)) {
      by_number[kernel.number_of(path)] = path;
    }
  }
  std::map<std::uint32_t, std::string> paths;
  for (const media_v2_interface& interface : tables.interfaces) {
    paths[interface.id] = by_number[{interface.devnode.major, interface.devnode.minor}];
  }
  return paths;
}

}  // namespace

bool Topology::Entity::is_source() const {
  // Rockchip's ISP starts at a composer, which stands for a receiver in another graph.
  return !is_video && !has_sink && !path.empty() && function != MEDIA_ENT_F_PROC_VIDEO_COMPOSER;
}

Topology Topology::read(const std::shared_ptr<Kernel>& kernel, const NodeEntry& media) {
  // From a sensor to its lens. Older headers lack the name.
  constexpr std::uint32_t ancillary_link = 2U << 28;
  constexpr std::uint32_t link_type = 0xFU << 28;
  const GraphTables tables(Node(kernel, media.path));
  Topology graph{media};
  std::map<std::uint32_t, std::size_t> places;
  for (const media_v2_entity& entity : tables.entities) {
    places[entity.id] = graph.entities.size();
    graph.entities.push_back({.id = entity.id,
                              .name = text_in(entity.name),
                              .function = entity.function,
                              .is_video = entity.function == MEDIA_ENT_F_IO_V4L});
  }
  std::map<std::uint32_t, std::pair<std::size_t, int>> pads;
  std::map<std::uint32_t, int> pad_counts;
  for (const media_v2_pad& pad : tables.pads) {
    // An entity's pads come in order. Kernels before 4.19 give no index.
    const std::size_t entity = places[pad.entity_id];
    pads[pad.id] = {entity, pad_counts[pad.entity_id]++};
    graph.entities.at(entity).has_sink = graph.entities[entity].has_sink || (pad.flags & MEDIA_PAD_FL_SINK) != 0;
  }
  auto paths = paths_of_interfaces(*kernel, tables);
  for (const media_v2_link& link : tables.links) {
    const std::uint32_t type = link.flags & link_type;
    if (type == MEDIA_LNK_FL_INTERFACE_LINK) {
      graph.entities.at(places[link.sink_id]).path = paths[link.source_id];
    } else if (type == ancillary_link && graph.entities.at(places[link.sink_id]).function == MEDIA_ENT_F_LENS) {
      graph.entities.at(places[link.source_id]).lens = places[link.sink_id];
    } else if (type == MEDIA_LNK_FL_DATA_LINK) {
      const auto [from, from_pad] = pads[link.source_id];
      const auto [to, to_pad] = pads[link.sink_id];
      graph.links.push_back({from, from_pad, to, to_pad, (link.flags & MEDIA_LNK_FL_ENABLED) != 0,
                             (link.flags & MEDIA_LNK_FL_IMMUTABLE) != 0});
    }
  }
  std::ranges::sort(graph.links, {}, [](const Link& link) { return std::tie(link.from, link.from_pad, link.to); });
  return graph;
}

std::vector<Topology> Topology::read_all(const std::shared_ptr<Kernel>& kernel) {
  std::vector<Topology> graphs;
  for (const NodeEntry& media : list_nodes(kernel, NodeKind::media)) {
    try {
      graphs.push_back(read(kernel, media));
    } catch (const DeviceError&) {
      // Another device's trouble is none of this camera's.
    }
  }
  return graphs;
}

std::optional<std::size_t> Topology::entity_named(std::string_view name) const {
  // Older calls, and so media-ctl, cut names to this length.
  constexpr std::size_t short_name = 31;
  const auto found = std::ranges::find_if(
      entities, [&](const Entity& entity) { return entity.name == name || entity.name.substr(0, short_name) == name; });
  return found != entities.end() ? std::optional<std::size_t>(found - entities.begin()) : std::nullopt;
}

std::optional<std::size_t> Topology::entity_at(Kernel& kernel, const std::string& path) const {
  const auto number = kernel.number_of(path);
  const auto found = std::ranges::find_if(
      entities, [&](const Entity& entity) { return !entity.path.empty() && kernel.number_of(entity.path) == number; });
  return found != entities.end() ? std::optional<std::size_t>(found - entities.begin()) : std::nullopt;
}

std::vector<std::size_t> Topology::chain_before(std::size_t entity) const {
  std::vector<std::size_t> chain;
  while (chain.size() < entities.size()) {
    std::set<std::size_t> feeders;
    for (const Link& link : links) {
      if (link.enabled && link.to == entity) {
        feeders.insert(link.from);
      }
    }
    if (feeders.size() != 1) {
      break;
    }
    chain.push_back(entity = *feeders.begin());
  }
  return chain;
}

}  // namespace chorus
