#include "hw/src/v4l2/graph_keeper.hpp"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>
#include <linux/media.h>
#include <linux/videodev2.h>

#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

using NeighbourSetups = std::vector<std::shared_ptr<const V4l2Setup>>;

std::size_t required_entity(const Topology& graph, const std::string& name) {
  if (const std::optional<std::size_t> entity = graph.entity_named(name)) {
    return *entity;
  }
  std::vector<std::string> names;
  std::ranges::transform(graph.entities, std::back_inserter(names), &Topology::Entity::name);
  throw DeviceError(fmt::format("the media graph has no entity {}{}", in_quotes(name), did_you_mean(name, names)),
                    ENODEV);
}

void set_link(const Node& media, const Topology& graph, const Topology::Link& link) {
  const auto pad = [&](std::size_t entity, int index) {
    return media_pad_desc{graph.entities[entity].id, static_cast<std::uint16_t>(index)};
  };
  media_link_desc wanted{pad(link.from, link.from_pad), pad(link.to, link.to_pad),
                         link.enabled ? std::uint32_t{MEDIA_LNK_FL_ENABLED} : 0};
  // A link that cannot change is accepted only with its own flags.
  media_link_desc fixed{wanted.source, wanted.sink, wanted.flags | MEDIA_LNK_FL_IMMUTABLE};
  if (const int error = media.try_ioctl(MEDIA_IOC_SETUP_LINK, wanted);
      error != 0 && media.try_ioctl(MEDIA_IOC_SETUP_LINK, fixed) != 0) {
    throw media.failure(
        fmt::format("{} {}:{} to {}:{}", link.enabled ? "link" : "unlink", in_quotes(graph.entities[link.from].name),
                    link.from_pad, in_quotes(graph.entities[link.to].name), link.to_pad),
        error);
  }
}

bool names_link(const MediaGraph& wanted, const Topology& graph, const Topology::Link& link) {
  return std::ranges::any_of(wanted.links, [&](const MediaGraph::Link& named) {
    return graph.entity_named(named.from) == link.from && named.from_pad == link.from_pad &&
           graph.entity_named(named.to) == link.to && named.to_pad == link.to_pad;
  });
}

void set_links(const V4l2Setup& setup, const Topology& graph, const NeighbourSetups& neighbours) {
  const Node media(setup.kernel, graph.media.path);
  for (Topology::Link link : setup.graph.other_links_off ? graph.links : std::vector<Topology::Link>()) {
    const auto names_it = [&](const auto& other) { return names_link(other->graph, graph, link); };
    if (link.enabled && !link.fixed && !names_it(&setup) && std::ranges::none_of(neighbours, names_it)) {
      link.enabled = false;
      set_link(media, graph, link);
    }
  }
  for (const MediaGraph::Link& link : setup.graph.links) {
    set_link(
        media, graph,
        {required_entity(graph, link.from), link.from_pad, required_entity(graph, link.to), link.to_pad, link.enabled});
  }
}

void set_routes(const V4l2Setup& setup, const CameraNodes& nodes, const NeighbourSetups& neighbours) {
  std::map<std::string, std::set<StreamRoute>> tables;
  for (const MediaGraph::Route& route : setup.graph.routes) {
    tables[route.entity].insert(route.way);
  }
  for (const auto& neighbour : neighbours) {
    for (const MediaGraph::Route& route : setup.graph.routes.empty() ? setup.graph.routes : neighbour->graph.routes) {
      tables[route.entity].insert(route.way);
    }
  }
  for (const auto& [entity, table] : tables) {
    const Subdevice subdevice = nodes.open_subdevice(entity);
    const std::vector<StreamRoute> wanted(table.begin(), table.end());
    const std::vector<StreamRoute> present = subdevice.routes().value_or(std::vector<StreamRoute>());
    try {
      if (present != wanted) {
        subdevice.set_routes(wanted);
      }
    } catch (const DeviceError& error) {
      // The further routes may be those of another program that is streaming.
      if (error.number != EBUSY || !std::ranges::includes(present, wanted)) {
        throw;
      }
    }
  }
}

// Flips and the test pattern stay as the last program left them, and flips change the codes that pads take.
void set_sensor_and_pads(const V4l2Setup& setup, const CameraNodes& nodes) {
  const PixelFormat& frames = *find_pixel_format(setup.format.fourcc);
  if (setup.flips) {
    set_flips(nodes, *setup.flips);
  }
  if (const std::optional<Control> pattern = nodes.control(V4L2_CID_TEST_PATTERN)) {
    pattern->ensure(0);
  }
  for (const MediaGraph::PadFormat& pad : setup.graph.formats) {
    const BusFormat wanted{pad.format.code != 0 ? pad.format.code : frames.bus_code,
                           pad.format.size.area() > 0 ? pad.format.size : setup.format.size};
    const Subdevice subdevice = nodes.open_subdevice(pad.entity);
    // A pad that cameras share refuses even its own format while one of them streams.
    const BusFormat given = subdevice.format(pad.at) == wanted ? wanted : subdevice.set_format(pad.at, wanted);
    if (given != wanted) {
      throw DeviceError(fmt::format("{}:{} gives {}×{} with bus code {}, not {}×{} with {}", in_quotes(pad.entity),
                                    pad.at.pad, given.size.width, given.size.height, bus_code_text(given.code),
                                    wanted.size.width, wanted.size.height, bus_code_text(wanted.code)),
                        EINVAL);
    }
  }
}

}  // namespace

GraphKeeper::Member GraphKeeper::member_for(const CameraNodes& nodes) {
  const Topology* graph = nodes.topology();
  const auto video = graph != nullptr ? graph->entity_at(*nodes.video().kernel(), nodes.video().path()) : std::nullopt;
  return video ? Member{{}, graph->media.bus + "/" + graph->media.name, graph->entities[*video].name} : Member{};
}

void GraphKeeper::add(const std::shared_ptr<const V4l2Setup>& setup, const CameraNodes& nodes) {
  const std::scoped_lock lock(mutex_);
  Member added = member_for(nodes);
  added.setup = setup;
  std::erase_if(members_, [&](const Member& member) {
    return member.setup.expired() || (member.media == added.media && member.video == added.video);
  });
  members_.push_back(std::move(added));
}

void GraphKeeper::set_up(const V4l2Setup& setup, const CameraNodes& nodes) {
  const std::scoped_lock lock(mutex_);
  const Member own = member_for(nodes);
  NeighbourSetups neighbours;
  for (const Member& member : members_) {
    if (auto other = member.setup.lock(); other && member.media == own.media && member.video != own.video) {
      neighbours.push_back(std::move(other));
    }
  }
  if (!setup.graph.links.empty() || setup.graph.other_links_off) {
    if (nodes.topology() == nullptr) {
      throw DeviceError("it is in no media graph; name the one that has its links as source.media", ENODEV);
    }
    set_links(setup, *nodes.topology(), neighbours);
  }
  set_routes(setup, nodes, neighbours);
  set_sensor_and_pads(setup, nodes);
  for (const auto& neighbour : setup.graph.routes.empty() ? NeighbourSetups{} : neighbours) {
    try {
      set_sensor_and_pads(*neighbour, CameraNodes(setup.kernel, neighbour->names));
    } catch (const DeviceError&) {
      // That camera reports its own trouble when it starts.
    }
  }
}

}  // namespace chorus
