#pragma once

#include "chorus/core/settings.hpp"
#include "hw/src/v4l2/node.hpp"
#include "hw/src/v4l2/pixel_formats.hpp"

namespace chorus {

/// The media-controller links and pad formats that a camera needs.
struct MediaGraph {
  struct Pad {
    std::string entity;
    int index = 0;
  };
  struct Link {
    Pad from;
    Pad to;
    bool enabled = true;
  };
  struct PadFormat {
    Pad pad;
    std::uint32_t code = 0;  ///< The media bus code; 0 for that of the frames.
    Size size;               ///< Empty for that of the frames.
  };

  std::string device;
  std::vector<Link> links;
  std::vector<PadFormat> formats;
};

void read_media_graph(Section& source, MediaGraph& graph);

/// Sets the links, and then the formats, in order. Throws `DeviceError`.
void set_up(const std::shared_ptr<Kernel>& kernel, const MediaGraph& graph, const PixelFormat& format, Size size);

}  // namespace chorus
