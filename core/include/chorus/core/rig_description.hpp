#pragma once

#include <string>

#include "chorus/core/sensor.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A camera and its abilities.
struct CameraInfo {
  std::string name;
  std::string sensor;  ///< Empty if the rig names none.
  ImageFormat format;  ///< Of its frames: Bayer for a raw camera, RGB for a processed one.
  double fps = 0;
  bool controls_exposure = false;  ///< If not, it is matched by digital gain alone.
  Exposure least_exposure;
  Exposure most_exposure;
  bool calibrated = false;  ///< It has a lens and a pose.
  bool live = false;        ///< It runs only on the real clock.
  /// As its source delivers them, which may be YUV. `EngineOptions::native_buffers` hands them out like that.
  ImageFormat native_format;
};

/// A rig's cameras, geometry and settings, as views, sinks and recorders need them. It comes from `Rig::description`,
/// and only Chorus can read it.
struct RigDescription;

}  // namespace chorus
#pragma GCC visibility pop
