#include "hw/src/v4l2/media_graph.hpp"

#include <fmt/format.h>

#include "core/internal/settings/toml.hpp"
#include "hw/src/v4l2/pixel_formats.hpp"

namespace chorus {
namespace {

constexpr Range pad_index{0, 255};
constexpr Range stream_index{0, 63};

void read_link(Section& section, MediaGraph::Link& link) {
  section.text({"from", "An entity's name.", true}, link.from);
  section.integer({"from_pad", "Its source pad."}, link.from_pad, pad_index);
  section.text({"to", "An entity's name.", true}, link.to);
  section.integer({"to_pad", "Its sink pad."}, link.to_pad, pad_index);
  section.flag({"enabled", "If false, the link is broken."}, link.enabled);
}

void read_route(Section& section, MediaGraph::Route& route) {
  section.text({"entity", "A sub-device's name.", true}, route.entity);
  section.integer({"from_pad", "The sink pad on which the camera's frames come in."}, route.way.from.pad, pad_index);
  section.integer({"from_stream", "Their stream on that pad."}, route.way.from.stream, stream_index);
  section.integer({"to_pad", "The source pad on which they leave.", true}, route.way.to.pad, pad_index);
  section.integer({"to_stream", "Their stream on that pad."}, route.way.to.stream, stream_index);
}

void read_pad_format(Section& section, MediaGraph::PadFormat& pad) {
  section.text({"entity", "A sub-device's name.", true}, pad.entity);
  section.integer({"pad", "Which of its pads."}, pad.at.pad, pad_index);
  section.integer({"stream", "Which of that pad's streams."}, pad.at.stream, stream_index);
  // A sensor's embedded data is one long row.
  section.size({"size", "By default the frames'."}, pad.format.size, {1, 1 << 20});
  std::string code;
  if (section.text({"code",
                    "A bus format such as `SRGGB10_1X10` or `SENSOR_DATA`, or its number such as `0x300f`. By default "
                    "the one that goes with `fourcc`."},
                   code)) {
    pad.format.code = bus_code_named(code);
    if (pad.format.code == 0) {
      section.refuse("code",
                     "must be a Bayer, Y or YUYV bus format, such as SRGGB10_1X10 or UYVY8_2X8, or SENSOR_DATA, "
                     "or a number such as \"0x300f\"");
    }
  }
}

/// Such as `, pad = 1`. Nothing for a key at its default.
std::string number_key(std::string_view name, int value) {
  return value != 0 ? fmt::format(", {} = {}", name, value) : "";
}

template <typename Item, typename Keys>
std::string table_list(std::string_view name, const std::vector<Item>& items, const Keys& keys_of) {
  std::string text;
  for (const Item& item : items) {
    text += fmt::format("  {{ {} }},\n", keys_of(item));
  }
  return items.empty() ? "" : fmt::format("{} = [\n{}]\n", name, text);
}

}  // namespace

void read_media_graph(Section& source, MediaGraph& graph) {
  constexpr std::size_t most_entries = 256;
  source.tables({"links", "Links of the media graph, set in order."}, most_entries,
                [&](Section& section) { read_link(section, graph.links.emplace_back()); });
  source.choice({"other_links", "What becomes of the media controller's links that no camera names."},
                graph.other_links_off, {{"keep", false}, {"off", true}});
  source.tables(
      {"routes", "The camera's way through entities that carry several streams. Those of all cameras add up."},
      most_entries, [&](Section& section) { read_route(section, graph.routes.emplace_back()); });
  source.tables({"pads", "Formats of sub-devices' pads, set in order."}, most_entries,
                [&](Section& section) { read_pad_format(section, graph.formats.emplace_back()); });
}

std::string media_graph_text(const MediaGraph& graph) {
  const auto link_keys = [](const MediaGraph::Link& link) {
    return fmt::format("from = {}{}, to = {}{}{}", toml_text(link.from), number_key("from_pad", link.from_pad),
                       toml_text(link.to), number_key("to_pad", link.to_pad), link.enabled ? "" : ", enabled = false");
  };
  const auto route_keys = [](const MediaGraph::Route& route) {
    const auto& [from, to] = route.way;
    return fmt::format("entity = {}{}{}, to_pad = {}{}", toml_text(route.entity), number_key("from_pad", from.pad),
                       number_key("from_stream", from.stream), to.pad, number_key("to_stream", to.stream));
  };
  const auto pad_keys = [](const MediaGraph::PadFormat& pad) {
    const auto& [code, size] = pad.format;
    return fmt::format("entity = {}{}{}{}{}", toml_text(pad.entity), number_key("pad", pad.at.pad),
                       number_key("stream", pad.at.stream),
                       code != 0 ? ", code = " + toml_text(bus_code_text(code)) : "",
                       size.area() > 0 ? fmt::format(", size = [{}, {}]", size.width, size.height) : "");
  };
  return table_list("links", graph.links, link_keys) + (graph.other_links_off ? "other_links = \"off\"\n" : "") +
         table_list("routes", graph.routes, route_keys) + table_list("pads", graph.formats, pad_keys);
}

}  // namespace chorus
