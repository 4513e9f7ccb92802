#include "hw/internal/survey.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <linux/videodev2.h>

#include "core/internal/base/text.hpp"
#include "core/internal/sensor/description.hpp"
#include "core/internal/settings/toml.hpp"
#include "hw/src/v4l2/controls.hpp"
#include "hw/src/v4l2/discovery.hpp"
#include "hw/src/v4l2/video_queue.hpp"

namespace chorus {
namespace {

std::string controls_of(const Node& node) {
  std::vector<std::string_view> names;
  for (const auto& [id, name] : {std::pair<std::uint32_t, const char*>{V4L2_CID_EXPOSURE, "exposure"},
                                 {V4L2_CID_EXPOSURE_ABSOLUTE, "exposure"},
                                 {V4L2_CID_ANALOGUE_GAIN, "analogue gain"},
                                 {V4L2_CID_GAIN, "gain"},
                                 {V4L2_CID_VBLANK, "blanking"},
                                 {V4L2_CID_FOCUS_ABSOLUTE, "focus"}}) {
    if (Control::find({&node}, id)) {
      names.emplace_back(name);
    }
  }
  return names.empty() ? "" : fmt::format("; controls: {}", fmt::join(names, ", "));
}

std::string starter_camera(const Node& node, const NodeEntry& entry, const std::vector<NodeEntry>& sensors,
                           std::size_t number) {
  const VideoQueue queue(node);
  const DriverFormat present = queue.format();
  std::vector<std::string> readable;
  for (const std::uint32_t fourcc : queue.fourccs()) {
    if (find_pixel_format(fourcc) != nullptr) {
      readable.push_back(fourcc_text(fourcc));
    }
  }
  if (readable.empty()) {
    return "# It has no format that Chorus reads itself; use a gstreamer source.\n";
  }
  std::string text = fmt::format(
      "# Formats: {}\n[[camera]]\nname = \"camera{}\"\nsource = {{ type = \"v4l2\", device = {}, fourcc = {}, size = "
      "[{}, {}] }}\n",
      fmt::join(readable, " "), number, toml_text(entry.stable_name),
      toml_text(find_pixel_format(present.fourcc) != nullptr ? fourcc_text(present.fourcc) : readable.front()),
      present.size.width, present.size.height);
  if (number < sensors.size()) {
    const std::string model = sensors[number].name.substr(0, sensors[number].name.find(' '));
    text += fmt::format("# If this is its sensor, add to source: sensor_device = {}\n",
                        toml_text(sensors[number].stable_name));
    text += std::ranges::count(shipped_sensor_names(), model) > 0 ? fmt::format("# sensor = \"{}\"\n", model) : "";
  }
  return text;
}

}  // namespace

std::string survey_devices(const std::shared_ptr<Kernel>& kernel) {
  std::string text = "version = 1\n\n";
  std::vector<NodeEntry> sensors;
  std::size_t cameras = 0;
  for (const auto& [kind, title] : {std::pair{NodeKind::media, "Media controller"},
                                    {NodeKind::subdevice, "Sub-device"},
                                    {NodeKind::capture, "Video node"}}) {
    for (const NodeEntry& entry : list_nodes(kernel, kind)) {
      text += fmt::format("{}# {} {} at {}", kind == NodeKind::capture ? "\n" : "", title, in_quotes(entry.stable_name),
                          entry.path);
      try {
        const Node node(kernel, entry.path);
        text += (kind == NodeKind::media ? "" : controls_of(node)) + "\n";
        if (kind == NodeKind::subdevice && Control::find({&node}, V4L2_CID_EXPOSURE)) {
          sensors.push_back(entry);
        }
        text += kind == NodeKind::capture ? starter_camera(node, entry, sensors, cameras++) : "";
      } catch (const DeviceError& error) {
        text += fmt::format("\n# {}\n", error.what());
      }
    }
  }
  return cameras > 0 ? text : text + "# No V4L2 camera was found.\n";
}

}  // namespace chorus
