#include "hw/src/v4l2/v4l2_source.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "hw/src/devices/unused_keys.hpp"
#include "hw/src/isp/software_source.hpp"
#include "hw/src/v4l2/discovery.hpp"
#include "hw/src/v4l2/v4l2_sensor.hpp"

namespace chorus {
namespace {

void read_fourcc(Section& section, std::uint32_t& fourcc) {
  std::string text;
  if (!section.text({"fourcc", "The pixel format, as `chorus devices` lists it. By default the device's present one."},
                    text)) {
    return;
  }
  // Some fourccs differ only in letter case, so an exact match comes first.
  const auto all = pixel_formats();
  auto found = std::ranges::find(all, text, [](const PixelFormat& format) { return fourcc_text(format.fourcc); });
  if (found == all.end()) {
    found = std::ranges::find(all, lower_case(text),
                              [](const PixelFormat& format) { return lower_case(fourcc_text(format.fourcc)); });
  }
  if (found == all.end()) {
    section.refuse("fourcc",
                   "must be a Bayer or grey format, YUYV, UYVY, NV12, NM12, YU12, YM12 or MJPG; for others, use a "
                   "gstreamer source");
  } else {
    fourcc = found->fourcc;
  }
}

/// The format that the rig asks for, with the device's present one filling any gaps.
DriverFormat choose_format(DriverFormat wanted, const VideoQueue& queue) {
  const DriverFormat present = queue.format();
  wanted.size = wanted.size.area() > 0 ? wanted.size : present.size;
  std::vector<std::uint32_t> choices = queue.fourccs();
  choices.insert(choices.begin(), {wanted.fourcc, present.fourcc});
  const auto chosen = std::ranges::find_if(choices, find_pixel_format);
  if (chosen == choices.end()) {
    throw DeviceError("it has no Bayer, YUV or MJPEG format; use a gstreamer source", EINVAL);
  }
  wanted.fourcc = *chosen;
  const auto fits = [](int side) { return side % 2 == 0 && side >= frame_side.low && side <= frame_side.high; };
  if (!fits(wanted.size.width) || !fits(wanted.size.height)) {
    throw DeviceError(fmt::format("its size of {}×{} must be even both ways", wanted.size.width, wanted.size.height),
                      EINVAL);
  }
  return wanted;
}

/// How the driver stores its frames. `given` has what the rig says and no driver reports.
RawLayout layout_in_buffers(const DriverFormat& format, const RawLayout& given) {
  const PixelFormat& pixels = *find_pixel_format(format.fourcc);
  RawLayout layout = pixels.layout;
  layout.format.size = format.size;
  if (pixels.compressed) {
    return layout;
  }
  if (layout.format.is_yuv()) {
    layout.format.encoding = format.encoding;
  }
  layout.aligned_high = given.aligned_high;
  layout.stride = format.strides[0];
  // Rockchip's receivers name a format of whole words, and give rows that are too short for it.
  const bool too_short = layout.packing == RawLayout::Packing::none && layout.row_bytes() < layout.used_row_bytes();
  if (given.packing == RawLayout::Packing::rockchip || too_short) {
    layout.packing = RawLayout::Packing::rockchip;
  }
  if (layout.row_bytes() < layout.used_row_bytes()) {
    throw DeviceError(
        fmt::format("its rows have {} bytes, and this packing needs {}", layout.stride, layout.used_row_bytes()),
        EINVAL);
  }
  return layout;
}

/// Flips change a sensor's Bayer order, so a rig need give only one of the two. These are the pairs to try, in turn.
std::vector<std::pair<std::uint32_t, std::optional<Flips>>> orders_to_try(const V4l2Setup& setup, bool fourcc_given) {
  const PixelFormat& format = *find_pixel_format(setup.format.fourcc);
  const ImageFormat& frame = format.layout.format;
  if (frame.layout != PixelLayout::bayer) {
    return {{format.fourcc, setup.flips}};
  }
  std::vector<std::pair<std::uint32_t, std::optional<Flips>>> pairs{{format.fourcc, setup.flips.value_or(Flips{})}};
  for (int flips = 1; flips < 4 && frame.bayer != BayerOrder::mono; ++flips) {
    if (!fourcc_given) {
      const auto order = static_cast<BayerOrder>(static_cast<int>(frame.bayer) ^ flips);
      pairs.emplace_back(with_bayer_order(format, order)->fourcc, pairs.front().second);
    } else if (!setup.flips) {
      pairs.emplace_back(format.fourcc, Flips{(flips & 1) != 0, (flips & 2) != 0});
    }
  }
  return pairs;
}

/// Settles `setup.format` and `setup.flips`.
std::unique_ptr<Connection> first_connection(V4l2Setup& setup, GraphKeeper& graphs,
                                             std::vector<std::string>& warnings) {
  const bool fourcc_given = setup.format.fourcc != 0;
  const bool flips_given = setup.flips.has_value();
  setup.format = choose_format(setup.format, VideoQueue(CameraNodes(setup.kernel, setup.names).video()));
  std::exception_ptr first_error;
  for (const auto& [fourcc, flips] : orders_to_try(setup, fourcc_given)) {
    setup.format.fourcc = fourcc;
    setup.flips = flips;
    try {
      auto connection = std::make_unique<Connection>(setup, graphs, Connection::Purpose::look);
      if (const Flips taken = flips.value_or(Flips{}); !flips_given && taken != Flips{}) {
        warnings.push_back(
            fmt::format("gives {} only when it is flipped, so it runs with source.hflip = {} and "
                        "source.vflip = {}; set those to settle it",
                        fourcc_text(fourcc), taken.horizontal, taken.vertical));
      }
      return connection;
    } catch (const DeviceError&) {
      first_error = first_error ? first_error : std::current_exception();
    }
  }
  std::rethrow_exception(first_error);
}

/// Completes `setup` from what the device can do, and describes the source. Its controls are left alone unless it is
/// `controllable`.
SourceInfo query_device(const std::shared_ptr<V4l2Setup>& setup, GraphKeeper& graphs, bool controllable) {
  SourceInfo info{.live = true};
  const std::unique_ptr<Connection> connection = first_connection(*setup, graphs, info.warnings);
  setup->format = connection->format();
  setup->layout = layout_in_buffers(setup->format, setup->layout);
  info.format = setup->layout.format;
  info.needs_buffers = find_pixel_format(setup->format.fourcc)->compressed;
  info.window = read_sensor_window(connection->nodes(), info.format.size);
  if (controllable && connection->sensor_controls() != nullptr) {
    info.mode = connection->sensor_controls()->mode(info.warnings);
  } else if (controllable) {
    info.manual_range = connection->picture_controls()->range(info.warnings);
  }
  setup->controlled = info.mode.has_value();
  setup->on_frame_starts = setup->controlled && connection->subscribe_to_frame_starts();
  if (info.mode && setup->on_frame_starts) {
    // Writes wait for the next frame to start, which adds a frame to each delay.
    const ControlDelays own = info.mode->delays;
    info.mode->delays = {own.exposure + 1, own.gain + 1, own.frame_length + 1};
    info.added_delay = 1;
  }
  graphs.add(setup, connection->nodes());
  return info;
}

void read_sensor_keys(Section& section, V4l2Setup& setup) {
  Flips flips;
  const bool horizontal =
      section.flag({"hflip", "The sensor swaps left and right. That costs no copy."}, flips.horizontal);
  const bool vertical = section.flag({"vflip", "The sensor swaps top and bottom."}, flips.vertical);
  setup.flips = horizontal || vertical ? std::optional(flips) : std::nullopt;
  std::optional<double> line_time_us;
  section.number({"line_time_us", "Of a raw sensor whose driver tells it wrongly. `chorus doctor` measures it."},
                 line_time_us, {1, 500});
  setup.line_time = line_time_us ? std::optional(Seconds{*line_time_us * 1e-6}) : std::nullopt;
}

void warn_of_unused_keys(const Section& section, const V4l2Setup& setup, std::vector<std::string>& warnings) {
  const Motors& motors = *setup.camera.motors;
  warn_of_unused_word_keys(section, setup.layout, warnings);
  if (!motors.focus && !motors.zoom && motors.iris_steps.size() < 2) {
    warn_of_unused(section, {"lens_device"}, "has no motors", warnings);
  }
  if (!setup.controlled) {
    warn_of_unused(section, {"line_time_us"}, "has no raw sensor whose exposure it sets", warnings);
  }
}

}  // namespace

std::shared_ptr<const Source> read_v4l2_source(Section& section, const CameraSpec& camera, bool shared,
                                               const V4l2Devices& devices, std::shared_ptr<const Workers> workers) {
  const auto setup = std::make_shared<V4l2Setup>(V4l2Setup{devices.kernel, camera});
  NodeNames& names = setup->names;
  section.text({"device", "The video node: its name as `chorus devices` lists it, or its path.", true}, names.video);
  section.text({"sensor_device", "The sensor's sub-device, if that has the exposure controls."}, names.sensor);
  section.text({"lens_device", "The sub-device of a focus motor."}, names.lens);
  read_fourcc(section, setup->format.fourcc);
  section.size({"size", "By default the device's present one."}, setup->format.size, frame_side);
  section.choice(
      {"packing", "Rockchip's drivers pack pixels without saying so. Rows too short for words give it away."},
      setup->layout.packing, {{"driver", RawLayout::Packing::none}, {"rockchip", RawLayout::Packing::rockchip}});
  section.choice({"align", "Some drivers put a pixel at the top of its word."}, setup->layout.aligned_high,
                 {{"low", false}, {"high", true}});
  section.integer({"buffers", "The fewest that the driver gets. It gets more if the camera's deadline needs them."},
                  setup->buffers, {2, 32});
  bool take_over = true;
  section.flag({"take_over", "If false, the camera's exposure and white-balance controls are left alone."}, take_over);
  read_sensor_keys(section, *setup);
  section.text({"media", "The media controller, named like `device`. By default the one that has the video node."},
               names.media);
  read_media_graph(section, setup->graph);
  if (camera.exposures > 1) {
    section.refuse("type",
                   "has one exposure in each frame; for sensors that merge HDR themselves, see stages.decompand");
  }
  if (!section.sound()) {
    return nullptr;
  }
  try {
    SourceInfo info = query_device(setup, *devices.graphs, take_over && !shared);
    if (shared && take_over && info.format.layout == PixelLayout::bayer) {
      info.warnings.emplace_back(
          "shares its sensor with other cameras, so none of them sets its exposure, blanking or motors; each works by "
          "digital gain alone");
    }
    warn_of_unused_keys(section, *setup, info.warnings);
    return std::make_shared<const SoftwareSource>(
        std::move(info), [setup, graphs = devices.graphs] { return std::make_unique<V4l2Sensor>(setup, graphs); },
        std::move(workers));
  } catch (const DeviceError& error) {
    section.refuse("device", fmt::format("cannot be used: {}", error.what()));
    return nullptr;
  }
}

std::string video_node_path(const std::shared_ptr<Kernel>& kernel, const std::string& device) {
  if (!device.starts_with('/')) {
    for (const NodeEntry& node : list_nodes(kernel, NodeKind::capture)) {
      if (node.answers_to(device)) {
        return node.path;
      }
    }
  }
  return device;
}

}  // namespace chorus
