#include "hw/internal/survey.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <linux/videodev2.h>

#include "core/internal/base/text.hpp"
#include "core/internal/settings/toml.hpp"
#include "hw/src/pisp/isp_keys.hpp"
#include "hw/src/v4l2/found_camera.hpp"

namespace chorus {
namespace {

std::string controls_of(const Node& node) {
  std::vector<std::string_view> names;
  for (const auto& [id, name] : {std::pair<std::uint32_t, const char*>{V4L2_CID_EXPOSURE, "exposure"},
                                 {V4L2_CID_EXPOSURE_ABSOLUTE, "exposure"},
                                 {V4L2_CID_ANALOGUE_GAIN, "analogue gain"},
                                 {V4L2_CID_GAIN, "gain"},
                                 {V4L2_CID_WHITE_BALANCE_TEMPERATURE, "white balance"},
                                 {V4L2_CID_VBLANK, "blanking"},
                                 {V4L2_CID_FOCUS_ABSOLUTE, "focus"}}) {
    if (Control::find({&node}, id)) {
      names.emplace_back(name);
    }
  }
  return names.empty() ? "" : fmt::format("; controls: {}", fmt::join(names, ", "));
}

std::string camera_text(const FoundCamera& found, std::size_t number) {
  const auto key = [](std::string_view name, const std::string& value) {
    return value.empty() ? "" : fmt::format("{} = {}\n", name, toml_text(value));
  };
  const bool raw = find_pixel_format(found.format.fourcc)->layout.format.layout == PixelLayout::bayer;
  std::vector<std::string> fourccs;
  std::ranges::transform(found.fourccs, std::back_inserter(fourccs), fourcc_text);
  std::string text = fmt::format("# Formats: {}\n[[camera]]\nname = \"camera{}\"\n{}fps = {:.5g}\n",
                                 fmt::join(fourccs, " "), number, raw ? key("sensor", found.sensor) : "", found.fps);
  text += found.names.lens.empty() ? "" : "motors.focus = {}\n";
  text += "\n[camera.source]\ntype = \"v4l2\"\n" + key("device", found.names.video) +
          key("sensor_device", found.names.sensor) + key("lens_device", found.names.lens) +
          key("fourcc", fourcc_text(found.format.fourcc));
  text += fmt::format("size = [{}, {}]\n", found.format.size.width, found.format.size.height);
  text += found.flips ? "hflip = true  # the sensor is mounted upside down\nvflip = true\n" : "";
  return text + media_graph_text(found.graph);
}

class Survey {
 public:
  explicit Survey(std::shared_ptr<Kernel> kernel)
      : kernel_(std::move(kernel)),
        graphs_(Topology::read_all(kernel_)),
        videos_(list_nodes(kernel_, NodeKind::capture)),
        has_pisp_(!find_pisp_devices(kernel_, {}).empty()) {}

  [[nodiscard]] std::string text() {
    for (const NodeEntry& entry : list_nodes(kernel_, NodeKind::media)) {
      text_ += fmt::format("# Media controller {} at {}\n", in_quotes(entry.stable_name), entry.path);
    }
    for (const NodeEntry& entry : list_nodes(kernel_, NodeKind::subdevice)) {
      describe("Sub-device", entry, [] { return ""; });
    }
    text_ += has_pisp_ ? "\n[[isp]]\nname = \"pisp\"\ntype = \"pisp\"\n" : "";
    for (const Topology& graph : graphs_) {
      add_cameras_of(graph);
    }
    for (const NodeEntry& entry : videos_) {
      if (stands_alone(entry)) {
        add_camera(entry, [&] { return found_at_node(kernel_, entry.stable_name, shares_usb(entry)); });
      }
    }
    return "version = 1\n\n" + text_ + (cameras_ > 0 ? "" : "# No V4L2 camera was found.\n");
  }

 private:
  template <typename Details>
  void describe(const char* title, const NodeEntry& entry, const Details& details) {
    text_ += fmt::format("# {} {} at {}", title, in_quotes(entry.stable_name), entry.path);
    try {
      text_ += controls_of(Node(kernel_, entry.path));
      text_ += "\n" + std::string(details());
    } catch (const DeviceError& error) {
      text_ += fmt::format("\n# {}\n", printable(error.what()));
    }
  }

  template <typename Find>
  void add_camera(const NodeEntry& video, const Find& find) {
    text_ += "\n";
    describe("Video node", video, [&] {
      const FoundCamera found = find();
      return camera_text(found, cameras_++);
    });
  }

  void add_cameras_of(const Topology& graph) {
    for (const CameraPath& path : find_camera_paths(kernel_, graph)) {
      const auto video = path.links.empty()
                             ? videos_.end()
                             : std::ranges::find(videos_, graph.entities[path.links.back().to].path, &NodeEntry::path);
      if (video == videos_.end()) {
        text_ += fmt::format(
            "\n# No way is left from {} to a video node. Sensors that share a receiver need a kernel with "
            "V4L2's streams switched on.\n",
            in_quotes(graph.entities[path.sensor].name));
      } else {
        add_camera(*video, [&] { return found_on_path(kernel_, graph, path, video->stable_name, has_pisp_); });
      }
      walked_.push_back(&graph);
    }
  }

  /// Whether a video node is a camera by itself, and neither one more end of a sensor's graph nor an ISP's output.
  [[nodiscard]] bool stands_alone(const NodeEntry& video) const {
    return std::ranges::none_of(graphs_, [&](const Topology& graph) {
      const std::optional<std::size_t> entity = graph.entity_at(*kernel_, video.path);
      return entity && (std::ranges::count(walked_, &graph) > 0 || is_fed_from_memory(graph, *entity));
    });
  }

  [[nodiscard]] bool shares_usb(const NodeEntry& video) const {
    const auto on_usb = [](const NodeEntry& entry) { return entry.bus.starts_with("usb-"); };
    return on_usb(video) && std::ranges::count_if(videos_, on_usb) > 1;
  }

  std::shared_ptr<Kernel> kernel_;
  std::vector<Topology> graphs_;
  std::vector<NodeEntry> videos_;
  bool has_pisp_;
  std::vector<const Topology*> walked_;  ///< The graphs that have sensors.
  std::size_t cameras_ = 0;
  std::string text_;
};

}  // namespace

std::string survey_devices(const std::shared_ptr<Kernel>& kernel) { return Survey(kernel).text(); }

}  // namespace chorus
