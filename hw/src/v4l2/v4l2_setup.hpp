#pragma once

#include "chorus/core/devices.hpp"
#include "hw/src/v4l2/media_graph.hpp"
#include "hw/src/v4l2/sensor_geometry.hpp"
#include "hw/src/v4l2/video_queue.hpp"

namespace chorus {

/// All that it takes to open a V4L2 camera, now or after a replug.
struct V4l2Setup {
  std::shared_ptr<Kernel> kernel;
  CameraSpec camera;
  NodeNames names;
  MediaGraph graph;
  int buffers = 4;
  DriverFormat format;
  RawLayout layout;
  std::optional<Flips> flips;        ///< Nothing to leave them as they are.
  std::optional<Seconds> line_time;  ///< If the rig gives it.
  bool controlled = false;           ///< Chorus sets the registers of its raw sensor.
  bool on_frame_starts = false;      ///< They are written when a frame starts.
};

}  // namespace chorus
