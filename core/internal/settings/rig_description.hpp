#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "chorus/core/devices.hpp"
#include "chorus/core/rig_description.hpp"
#include "core/internal/geometry/overlaps.hpp"
#include "core/internal/settings/value.hpp"
#include "core/internal/settings/view_spec.hpp"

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

/// A GStreamer pipeline that takes a camera's pictures, or a view.
struct SinkSpec {
  std::optional<std::size_t> camera;
  std::size_t view = 0;  ///< Unless it takes a camera.
  std::string pipeline;
};

/// The part of a rig that its outputs need.
struct RigDescription {
  std::string name;
  std::string label;  ///< Its file, for messages.
  std::optional<Surface> surface;
  bool feathered = false;
  ViewSpec plain_view;          ///< The surface as it is, for judging seams.
  std::vector<ViewSpec> views;  ///< Never empty: in a rig without any, the plain one.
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
