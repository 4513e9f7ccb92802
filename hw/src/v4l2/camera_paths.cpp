#include "hw/src/v4l2/camera_paths.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <set>

namespace chorus {
namespace {

class PathFinder {
 public:
  PathFinder(std::shared_ptr<Kernel> kernel, const Topology& graph) : kernel_(std::move(kernel)), graph_(graph) {}

  [[nodiscard]] CameraPath claim_path_from(std::size_t sensor) {
    CameraPath path{sensor, shortest_way_from(sensor)};
    for (std::size_t step = 0; step < path.links.size(); ++step) {
      const Topology::Link& link = path.links[step];
      int stream = step > 0 ? path.streams.back() : 0;
      if (step > 0 && routes_streams(link.from)) {
        const PadStream from{path.links[step - 1].to_pad, stream};
        stream = streams_on_[{link.from, link.from_pad}]++;
        path.routes.push_back({graph_.entities[link.from].name, {from, {link.from_pad, stream}}});
      }
      path.streams.push_back(stream);
      taken_.insert(link.to);
    }
    return path;
  }

 private:
  template <typename Test>
  [[nodiscard]] bool node_passes(std::size_t entity, const Test& test) const {
    try {
      return !graph_.entities[entity].path.empty() &&
             test(std::make_unique<Node>(kernel_, graph_.entities[entity].path));
    } catch (const DeviceError&) {
      return false;
    }
  }

  [[nodiscard]] bool routes_streams(std::size_t entity) const {
    return !graph_.entities[entity].is_video && node_passes(entity, [](std::unique_ptr<Node> node) {
      return Subdevice(std::move(node)).routes().has_value();
    });
  }

  [[nodiscard]] std::vector<Topology::Link> shortest_way_from(std::size_t sensor) const {
    std::set<std::size_t> reached{sensor};
    for (std::deque<std::vector<Topology::Link>> ways(1); !ways.empty(); ways.pop_front()) {
      const std::size_t end = ways.front().empty() ? sensor : ways.front().back().to;
      for (const Topology::Link& link : graph_.links) {
        const bool usable = link.from == end && (link.enabled || !link.fixed);
        if (!usable || (taken_.contains(link.to) && !routes_streams(link.to)) || !reached.insert(link.to).second) {
          continue;
        }
        std::vector<Topology::Link> way = ways.front();
        way.push_back(link);
        if (!graph_.entities[link.to].is_video) {
          ways.push_back(std::move(way));
        } else if (node_passes(link.to, [](const std::unique_ptr<Node>& node) { return capture_type(*node) != 0; })) {
          return way;
        }
      }
    }
    return {};
  }

  std::shared_ptr<Kernel> kernel_;
  const Topology& graph_;
  std::set<std::size_t> taken_;
  std::map<std::pair<std::size_t, int>, int> streams_on_;  ///< By entity and source pad.
};

}  // namespace

std::vector<CameraPath> find_camera_paths(const std::shared_ptr<Kernel>& kernel, const Topology& graph) {
  PathFinder finder(kernel, graph);
  std::vector<CameraPath> paths;
  for (std::size_t entity = 0; entity < graph.entities.size(); ++entity) {
    if (graph.entities[entity].is_source() && std::ranges::count(graph.links, entity, &Topology::Link::from) > 0) {
      paths.push_back(finder.claim_path_from(entity));
    }
  }
  return paths;
}

bool is_fed_from_memory(const Topology& graph, std::size_t video) {
  std::vector<std::size_t> feeders{video};
  for (std::size_t next = 0; next < feeders.size(); ++next) {
    for (const Topology::Link& link : graph.links) {
      if (link.to == feeders[next] && std::ranges::count(feeders, link.from) == 0) {
        feeders.push_back(link.from);
      }
    }
  }
  return std::any_of(feeders.begin() + 1, feeders.end(),
                     [&](std::size_t entity) { return graph.entities[entity].is_video; });
}

}  // namespace chorus
