#pragma once

#include "hw/src/v4l2/camera_paths.hpp"
#include "hw/src/v4l2/v4l2_setup.hpp"

namespace chorus {

/// The keys with which a camera streams in the mode that it is in.
struct FoundCamera {
  NodeNames names;
  std::string sensor;                  ///< A shipped description, if one has its name.
  std::vector<std::uint32_t> fourccs;  ///< All that Chorus reads.
  DriverFormat format;
  std::optional<Flips> flips;
  double fps = 0;
  MediaGraph graph;
};

// Both leave the devices as they are, and throw `DeviceError`.

/// A camera that its video node alone stands for. Webcams that share a USB bus need `compressed` frames.
[[nodiscard]] FoundCamera found_at_node(const std::shared_ptr<Kernel>& kernel, const std::string& video,
                                        bool compressed);

/// A sensor in a media graph. With `for_pisp`, a Raspberry Pi 5's receiver is told to give 16-bit samples.
[[nodiscard]] FoundCamera found_on_path(const std::shared_ptr<Kernel>& kernel, const Topology& graph,
                                        const CameraPath& path, const std::string& video, bool for_pisp);

}  // namespace chorus
