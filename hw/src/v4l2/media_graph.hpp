#pragma once

#include "chorus/core/settings.hpp"
#include "hw/src/v4l2/subdevice.hpp"

namespace chorus {

/// The media-controller links, routes and pad formats that a camera needs.
struct MediaGraph {
  struct Link {
    std::string from;
    int from_pad = 0;
    std::string to;
    int to_pad = 0;
    bool enabled = true;
  };
  struct Route {
    std::string entity;
    StreamRoute way;
  };
  struct PadFormat {
    std::string entity;
    PadStream at;
    BusFormat format;  ///< What it leaves at zero is that of the frames.
  };

  std::vector<Link> links;
  bool other_links_off = false;
  std::vector<Route> routes;
  std::vector<PadFormat> formats;
};

void read_media_graph(Section& source, MediaGraph& graph);

/// The keys that `read_media_graph` reads, as lines of TOML.
[[nodiscard]] std::string media_graph_text(const MediaGraph& graph);

}  // namespace chorus
