#include "hw/src/v4l2/found_camera.hpp"

#include <algorithm>
#include <cmath>

#include <linux/videodev2.h>

#include "core/internal/base/text.hpp"
#include "core/internal/sensor/description.hpp"
#include "hw/src/v4l2/sensor_controls.hpp"

namespace chorus {
namespace {

constexpr double usual_fps = 30;

std::vector<std::uint32_t> readable_fourccs(const VideoQueue& queue) {
  std::vector<std::uint32_t> fourccs = queue.fourccs();
  std::erase_if(fourccs, [](std::uint32_t fourcc) { return find_pixel_format(fourcc) == nullptr; });
  if (fourccs.empty()) {
    throw DeviceError("It has no format that Chorus reads itself; use a gstreamer source.", EINVAL);
  }
  return fourccs;
}

/// The rate nearest to the usual one, by blanking or else from the driver's lists.
double rate_for(const CameraNodes& nodes, const DriverFormat& format) {
  const bool raw = find_pixel_format(format.fourcc)->layout.format.layout == PixelLayout::bayer;
  if (const std::optional<Range> rates = raw ? frame_rates_of(nodes, format.size) : std::nullopt) {
    constexpr double rounding = 1.0005;
    return std::max(std::ceil(rates->low / rounding), std::min(usual_fps, std::floor(rates->high * rounding)));
  }
  std::vector<Seconds> periods = VideoQueue(nodes.video()).periods(format);
  const std::optional<Subdevice> sensor = nodes.open_sensor();
  if (const std::optional<Seconds> interval = periods.empty() && sensor ? sensor->frame_interval() : std::nullopt) {
    periods.push_back(*interval);
  }
  const auto distance = [](Seconds period) { return std::abs(std::log(period.count() * usual_fps)); };
  return periods.empty() ? usual_fps : 1 / std::ranges::min(periods, {}, distance).count();
}

/// Entities have names such as "imx219 10-0010", "imx708_wide" and "m00_b_imx415 3-001a".
std::string shipped_sensor_in(const std::string& entity) {
  const std::vector<std::string> names = shipped_sensor_names();
  const auto found = std::ranges::find_if(
      names, [&](const std::string& name) { return lower_case(entity).find(name) != std::string::npos; });
  return found != names.end() ? *found : "";
}

/// The sensor's present code, unless Chorus cannot read that and can read another that the whole way offers.
std::uint32_t readable_code(const CameraNodes& nodes, const Topology& graph, const CameraPath& path,
                            std::uint32_t present) {
  const auto is_readable = [](std::uint32_t code) {
    return std::ranges::count(pixel_formats(), code, &PixelFormat::bus_code) > 0;
  };
  if (is_readable(present)) {
    return present;
  }
  const auto codes_at = [&](std::size_t index, int pad) {
    const Topology::Entity& entity = graph.entities[index];
    return entity.is_video || entity.path.empty() ? std::vector<std::uint32_t>()
                                                  : nodes.open_subdevice(entity.name).codes(pad);
  };
  std::vector<std::uint32_t> offered = codes_at(path.sensor, path.links.front().from_pad);
  for (const Topology::Link& link : path.links) {
    // An entity that lists no codes passes on whatever it is given.
    if (const std::vector<std::uint32_t> taken = codes_at(link.to, link.to_pad); !taken.empty()) {
      std::erase_if(offered, [&](std::uint32_t code) { return std::ranges::count(taken, code) == 0; });
    }
  }
  const auto found = std::ranges::find_if(offered, is_readable);
  return found != offered.end() ? *found : present;
}

/// The bus code that a sensor will send with other flips.
std::uint32_t code_with_flips(const CameraNodes& nodes, std::uint32_t code, Flips wanted) {
  const auto all = pixel_formats();
  const auto format = std::ranges::find(all, code, &PixelFormat::bus_code);
  const std::optional<Control> flip = nodes.control(V4L2_CID_HFLIP);
  if (format == all.end() || format->layout.format.is_yuv() || format->layout.format.bayer == BayerOrder::mono ||
      !flip || (flip->flags & V4L2_CTRL_FLAG_MODIFY_LAYOUT) == 0) {
    return code;
  }
  const Flips present = present_flips(nodes);
  const int change = (present.horizontal != wanted.horizontal ? 1 : 0) | (present.vertical != wanted.vertical ? 2 : 0);
  return with_bayer_order(*format, static_cast<BayerOrder>(static_cast<int>(format->layout.format.bayer) ^ change))
      ->bus_code;
}

/// Of the node's formats, one that holds what the sensor sends. A node may list only the order of the present flips.
const PixelFormat& format_for_code(const std::vector<std::uint32_t>& fourccs, std::uint32_t code, bool sixteen_bits) {
  const auto all = pixel_formats();
  const auto sent = std::ranges::find(all, code, &PixelFormat::bus_code);
  const PixelFormat* best = nullptr;
  for (const std::uint32_t fourcc : sent != all.end() ? fourccs : std::vector<std::uint32_t>()) {
    const ImageFormat& wanted = sent->layout.format;
    const PixelFormat* format = find_pixel_format(fourcc);
    format = wanted.is_yuv() ? format : with_bayer_order(*format, wanted.bayer);
    const bool fits = format != nullptr && format->layout.format.layout == wanted.layout && !format->compressed &&
                      format->layout.format.bits == (sixteen_bits && !wanted.is_yuv() ? 16 : wanted.bits);
    // Packed frames take the least of the memory's bandwidth.
    if (fits && (best == nullptr || format->layout.packing == RawLayout::Packing::mipi)) {
      best = format;
    }
  }
  if (best == nullptr) {
    throw DeviceError("Its video node has no format for " + bus_code_text(code) + " that Chorus reads.", EINVAL);
  }
  return *best;
}

/// Lists the pads on a camera's way, and those of the sensor's other links, which are checked when the stream starts.
void add_pads(const CameraNodes& nodes, const Topology& graph, const CameraPath& path, BusFormat sent,
              FoundCamera& found) {
  const std::uint32_t stored_code = find_pixel_format(found.format.fourcc)->bus_code;
  const auto add = [&](std::size_t entity, PadStream at, BusFormat format) {
    if (!graph.entities[entity].is_video && !graph.entities[entity].path.empty()) {
      found.graph.formats.push_back(
          {graph.entities[entity].name,
           at,
           {format.code != stored_code ? format.code : 0, format.size != found.format.size ? format.size : Size{}}});
    }
  };
  const bool converts = find_pixel_format(found.format.fourcc)->layout.format.bits == 16;
  for (std::size_t step = 0; step < path.links.size(); ++step) {
    const Topology::Link& link = path.links[step];
    add(link.from, {link.from_pad, path.streams[step]},
        converts && step > 0 && step + 1 == path.links.size() ? BusFormat{stored_code, sent.size} : sent);
    add(link.to, {link.to_pad, path.streams[step]}, sent);
  }
  const Subdevice sensor = nodes.open_subdevice(found.names.sensor);
  for (const Topology::Link& link : graph.links) {
    if (link.from == path.sensor && link.enabled && link.fixed && link != path.links.front()) {
      const bool pixels = link.from_pad == path.links.front().from_pad;
      add(link.to, {link.to_pad}, pixels ? sent : sensor.format({link.from_pad}).value_or(sent));
    }
  }
}

}  // namespace

FoundCamera found_at_node(const std::shared_ptr<Kernel>& kernel, const std::string& video, bool compressed) {
  FoundCamera found{.names = {video}};
  const CameraNodes nodes(kernel, found.names);
  const VideoQueue queue(nodes.video());
  found.fourccs = readable_fourccs(queue);
  found.format = queue.format();
  if (compressed && std::ranges::count(found.fourccs, V4L2_PIX_FMT_MJPEG) > 0) {
    found.format.fourcc = V4L2_PIX_FMT_MJPEG;
  } else if (find_pixel_format(found.format.fourcc) == nullptr) {
    found.format.fourcc = found.fourccs.front();
  }
  found.format.size = queue.try_format(found.format).size;
  found.fps = rate_for(nodes, found.format);
  return found;
}

FoundCamera found_on_path(const std::shared_ptr<Kernel>& kernel, const Topology& graph, const CameraPath& path,
                          const std::string& video, bool for_pisp) {
  const Topology::Entity& entity = graph.entities[path.sensor];
  FoundCamera found{.names = {.video = video, .sensor = entity.name}, .sensor = shipped_sensor_in(entity.name)};
  const CameraNodes nodes(kernel, found.names);
  const Subdevice sensor = nodes.open_subdevice(entity.name);
  found.names.lens = entity.lens ? graph.entities[*entity.lens].name : "";
  found.fourccs = readable_fourccs(VideoQueue(nodes.video()));

  const bool upside_down = is_mounted_upside_down(nodes) && nodes.control(V4L2_CID_HFLIP);
  found.flips = upside_down ? std::optional(Flips{true, true}) : std::nullopt;
  BusFormat sent = sensor.format({path.links.front().from_pad}).value_or(BusFormat{});
  sent.code = readable_code(nodes, graph, path, sent.code);
  sent.code = code_with_flips(nodes, sent.code, found.flips.value_or(Flips{}));
  found.format = {format_for_code(found.fourccs, sent.code, for_pisp && graph.media.name == "rp1-cfe").fourcc,
                  sent.size};

  for (const Topology::Link& link : path.links) {
    if (!link.fixed) {
      found.graph.links.push_back(
          {graph.entities[link.from].name, link.from_pad, graph.entities[link.to].name, link.to_pad});
    }
  }
  found.graph.routes = path.routes;
  if ((capabilities_of(nodes.video()) & V4L2_CAP_IO_MC) != 0) {
    found.graph.other_links_off = !found.graph.links.empty();
    add_pads(nodes, graph, path, sent, found);
  } else if (!sensor.read_only()) {
    // In a vendor's driver the entities between follow the sensor. Rockchip's give its bounds as the part to capture.
    const auto bounds = sensor.selection(V4L2_SEL_TGT_CROP) ? std::nullopt : sensor.selection(V4L2_SEL_TGT_CROP_BOUNDS);
    found.format.size = bounds ? bounds->size : sent.size;
    found.graph.formats.push_back({entity.name, {}, {0, sent.size != found.format.size ? sent.size : Size{}}});
  }
  found.fps = rate_for(nodes, found.format);
  return found;
}

}  // namespace chorus
