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
    section.refuse("fourcc", "must be a Bayer or grey format, YUYV, UYVY or NV12; for others, use a gstreamer source");
  } else {
    fourcc = found->fourcc;
  }
}

/// The format that the rig asks for, with the device's present one filling any gaps.
DriverFormat choose_format(DriverFormat wanted, VideoQueue& queue) {
  const DriverFormat present = queue.format();
  wanted.size = wanted.size.area() > 0 ? wanted.size : present.size;
  std::vector<std::uint32_t> choices = queue.fourccs();
  choices.insert(choices.begin(), {wanted.fourcc, present.fourcc});
  const auto chosen = std::ranges::find_if(choices, find_pixel_format);
  if (chosen == choices.end()) {
    throw DeviceError("it has no Bayer or YUV format; use a gstreamer source", EINVAL);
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
  RawLayout layout = find_pixel_format(format.fourcc)->layout;
  layout.format.size = format.size;
  if (layout.format.is_yuv()) {
    layout.format.encoding = format.encoding;
  }
  layout.aligned_high = given.aligned_high;
  layout.packing = given.packing == RawLayout::Packing::rockchip ? given.packing : layout.packing;
  return layout;
}

/// Completes `setup` from what the device can do, and describes the source.
SourceInfo query_device(V4l2Setup& setup, bool shared) {
  Connection connection(setup);
  setup.format = choose_format(setup.format, connection.queue());
  setup.format = connection.configure(setup, false);
  setup.layout = layout_in_buffers(setup.format, setup.layout);
  const RawLayout& layout = setup.layout;

  SourceInfo info{.format = layout.format, .live = true};
  if (layout.format.layout == PixelLayout::bayer && shared) {
    info.warnings.emplace_back(
        "shares its sensor with other cameras, so none of them sets its exposure, blanking or motors; each works by "
        "digital gain alone");
  } else if (layout.format.layout == PixelLayout::bayer) {
    info.mode = connection.controls().mode(setup.camera, info.warnings);
  }
  setup.controlled = info.mode.has_value();
  setup.on_frame_starts = setup.controlled && connection.subscribe_to_frame_starts();
  if (info.mode && setup.on_frame_starts) {
    // Writes wait for the next frame to start, which adds a frame to each delay.
    const ControlDelays own = info.mode->delays;
    info.mode->delays = {own.exposure + 1, own.gain + 1, own.frame_length + 1};
    info.added_delay = 1;
  }
  return info;
}

}  // namespace

std::shared_ptr<const Source> read_v4l2_source(Section& section, const CameraSpec& camera, bool shared,
                                               std::shared_ptr<Kernel> kernel, std::shared_ptr<const Workers> workers) {
  const auto setup = std::make_shared<V4l2Setup>(V4l2Setup{std::move(kernel), camera});
  section.text({"device", "The video node: its name as `chorus devices` lists it, or its path.", true}, setup->device);
  section.text({"sensor_device", "The sensor's sub-device, if that has the exposure controls."}, setup->sensor_device);
  section.text({"lens_device", "The sub-device of a focus motor."}, setup->lens_device);
  read_fourcc(section, setup->format.fourcc);
  section.size({"size", "By default the device's present one."}, setup->format.size, frame_side);
  section.choice({"packing", "Rockchip's drivers pack pixels without saying so."}, setup->layout.packing,
                 {{"driver", RawLayout::Packing::none}, {"rockchip", RawLayout::Packing::rockchip}});
  section.choice({"align", "Some drivers put a pixel at the top of its word."}, setup->layout.aligned_high,
                 {{"low", false}, {"high", true}});
  section.integer({"buffers", "How many the driver gets."}, setup->buffers, {2, 32});
  read_media_graph(section, setup->graph);
  if (camera.exposures > 1) {
    section.refuse("type",
                   "has one exposure in each frame; for sensors that merge HDR themselves, see stages.decompand");
  }
  if (!section.sound()) {
    return nullptr;
  }
  try {
    SourceInfo info = query_device(*setup, shared);
    warn_of_unused_word_keys(section, setup->layout, info.warnings);
    if (!camera.motors->focus && !camera.motors->zoom && camera.motors->iris_steps.size() < 2) {
      warn_of_unused(section, {"lens_device"}, "has no motors", info.warnings);
    }
    return std::make_shared<const SoftwareSource>(
        std::move(info), [setup] { return std::make_unique<V4l2Sensor>(setup); }, std::move(workers));
  } catch (const DeviceError& error) {
    section.refuse("device", fmt::format("cannot be used: {}", error.what()));
    return nullptr;
  }
}

std::string video_node_path(const std::shared_ptr<Kernel>& kernel, const std::string& device) {
  if (!device.starts_with('/')) {
    for (const NodeEntry& node : list_nodes(kernel, NodeKind::capture)) {
      if (device == node.name || device == node.bus || device == node.bus + "/" + node.name) {
        return node.path;
      }
    }
  }
  return device;
}

}  // namespace chorus
