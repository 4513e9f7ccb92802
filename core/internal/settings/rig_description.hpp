#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "chorus/core/devices.hpp"
#include "chorus/core/rig_description.hpp"
#include "core/internal/geometry/overlaps.hpp"
#include "core/internal/settings/value.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct ControlSettings;

struct RigCamera {
  CameraSpec spec;
  std::shared_ptr<const Source> source;
  int priority = 0;

  Duration deadline{};
  bool deadline_given = false;
  bool joined = true;
  std::shared_ptr<const ControlSettings> control;
  ImageFormat picture;
  std::optional<SensorWindow> window;  ///< As the rig or else the source says.
};

/// A GStreamer pipeline that takes a camera's pictures, or the stitched view.
struct SinkSpec {
  std::optional<std::size_t> camera;
  std::string pipeline;
};

/// The part of a rig that its outputs need.
struct RigDescription {
  std::string name;
  std::string label;  ///< Its file, for messages.
  std::optional<Surface> surface;
  bool feathered = false;
  std::vector<SinkSpec> sinks;

  // One entry for each camera.
  std::vector<std::string> names;
  std::vector<RigCamera> cameras;
  std::vector<CameraInfo> infos;
  std::vector<FieldOfView> fields_of_view;

  std::shared_ptr<const Overlaps> overlaps;
  SettingValue resolved;  ///< The file with scene, changes, defaults and tuning files filled in.
};

}  // namespace chorus
#pragma GCC visibility pop
