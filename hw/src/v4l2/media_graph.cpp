#include "hw/src/v4l2/media_graph.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>
#include <linux/media.h>
#include <linux/v4l2-subdev.h>

#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "hw/src/v4l2/discovery.hpp"

namespace chorus {
namespace {

constexpr Range pad_index{0, 255};

void read_pad_format(Section& section, MediaGraph::PadFormat& format) {
  section.text({"entity", "A sub-device's name.", true}, format.pad.entity);
  section.integer({"pad", "Which of its pads."}, format.pad.index, pad_index);
  section.size({"size", "By default the frames'."}, format.size, frame_side);
  std::string code;
  if (section.text({"code", "A bus format such as `SRGGB10_1X10`. By default the one that goes with `fourcc`."},
                   code)) {
    const auto all = pixel_formats();
    const auto found =
        std::ranges::find(all, lower_case(code), [](const PixelFormat& each) { return lower_case(each.bus_name); });
    if (found == all.end()) {
      section.refuse("code", "must be a Bayer, Y or YUYV bus format, such as SRGGB10_1X10 or UYVY8_2X8");
    } else {
      format.code = found->bus_code;
    }
  }
}

void set_links(const Node& media, std::span<const MediaGraph::Link> links) {
  std::vector<std::string> names;
  std::map<std::string, std::uint32_t> ids;
  for (media_entity_desc entity{.id = MEDIA_ENT_ID_FLAG_NEXT}; media.try_ioctl(MEDIA_IOC_ENUM_ENTITIES, entity) == 0;
       entity.id |= MEDIA_ENT_ID_FLAG_NEXT) {
    ids[names.emplace_back(text_in(entity.name))] = entity.id;
  }
  const auto described = [&](const MediaGraph::Pad& pad) {
    if (!ids.contains(pad.entity)) {
      throw DeviceError(
          fmt::format("the media graph has no entity {}{}", in_quotes(pad.entity), did_you_mean(pad.entity, names)),
          ENODEV);
    }
    return media_pad_desc{ids[pad.entity], static_cast<std::uint16_t>(pad.index)};
  };
  for (const MediaGraph::Link& link : links) {
    media_link_desc wanted{described(link.from), described(link.to),
                           link.enabled ? std::uint32_t{MEDIA_LNK_FL_ENABLED} : 0};
    // A link that cannot change is accepted only with its own flags.
    media_link_desc fixed{wanted.source, wanted.sink, wanted.flags | MEDIA_LNK_FL_IMMUTABLE};
    if (const int error = media.try_ioctl(MEDIA_IOC_SETUP_LINK, wanted);
        error != 0 && media.try_ioctl(MEDIA_IOC_SETUP_LINK, fixed) != 0) {
      throw media.failure(fmt::format("link {}:{} to {}:{}", in_quotes(link.from.entity), link.from.index,
                                      in_quotes(link.to.entity), link.to.index),
                          error);
    }
  }
}

void set_pad_format(const Node& subdevice, const MediaGraph::PadFormat& wanted) {
  v4l2_subdev_format format{V4L2_SUBDEV_FORMAT_ACTIVE, static_cast<std::uint32_t>(wanted.pad.index)};
  const auto found = [&] {
    return std::pair(format.format.code,
                     Size{static_cast<int>(format.format.width), static_cast<int>(format.format.height)});
  };
  // A pad that cameras share refuses even its own format while one of them streams.
  if (subdevice.try_ioctl(VIDIOC_SUBDEV_G_FMT, format) == 0 && found() == std::pair(wanted.code, wanted.size)) {
    return;
  }
  format.format = {static_cast<std::uint32_t>(wanted.size.width), static_cast<std::uint32_t>(wanted.size.height),
                   wanted.code, V4L2_FIELD_NONE};
  subdevice.ioctl_or_throw(VIDIOC_SUBDEV_S_FMT, format, fmt::format("set the format of pad {}", wanted.pad.index));
  if (found() != std::pair(wanted.code, wanted.size)) {
    throw DeviceError(
        fmt::format("{}:{} gives {}×{} with bus code {:#x}, not {}×{} with {:#x}", in_quotes(wanted.pad.entity),
                    wanted.pad.index, format.format.width, format.format.height, format.format.code, wanted.size.width,
                    wanted.size.height, wanted.code),
        EINVAL);
  }
}

}  // namespace

void read_media_graph(Section& source, MediaGraph& graph) {
  constexpr std::size_t most_entries = 256;
  source.text({"media", "The media controller, named like `device`. Needed for `links`.", source.has("links")},
              graph.device);
  source.tables({"links", "Links of the media graph, set in order."}, most_entries, [&](Section& section) {
    MediaGraph::Link& link = graph.links.emplace_back();
    section.text({"from", "An entity's name.", true}, link.from.entity);
    section.integer({"from_pad", "Its source pad."}, link.from.index, pad_index);
    section.text({"to", "An entity's name.", true}, link.to.entity);
    section.integer({"to_pad", "Its sink pad."}, link.to.index, pad_index);
    section.flag({"enabled", "If false, the link is broken."}, link.enabled);
  });
  source.tables({"pads", "Formats of sub-devices' pads, set in order."}, most_entries,
                [&](Section& section) { read_pad_format(section, graph.formats.emplace_back()); });
}

void set_up(const std::shared_ptr<Kernel>& kernel, const MediaGraph& graph, const PixelFormat& format, Size size) {
  if (!graph.device.empty()) {
    set_links(*open_node(kernel, NodeKind::media, graph.device), graph.links);
  }
  for (const MediaGraph::PadFormat& wanted : graph.formats) {
    set_pad_format(
        *open_node(kernel, NodeKind::subdevice, wanted.pad.entity),
        {wanted.pad, wanted.code != 0 ? wanted.code : format.bus_code, wanted.size.area() > 0 ? wanted.size : size});
  }
}

}  // namespace chorus
