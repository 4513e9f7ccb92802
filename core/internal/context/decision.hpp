#pragma once

#include <memory>
#include <string>

#include "chorus/core/control_status.hpp"
#include "chorus/core/log.hpp"
#include "core/internal/context/control_settings.hpp"
#include "core/internal/exposure/auto_exposure.hpp"
#include "core/internal/white_balance/auto_white_balance.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// What cameras that act as one must have in common, beside exposure and white.
struct Conditions {
  double gain = 1;   ///< Analogue and digital, by which colours are muted.
  Seconds period{};  ///< Of the frames; zero for the camera's own.
  bool night = false;
  double haze = 0;  ///< The veil over the scene, in cd/m².
};

/// How one camera is to capture and render.
struct Decision {
  ExposureGoal exposure;
  WhitePoint white;
  Conditions conditions;
  Rgb gain = Rgb::all(1);                           ///< The group's correction: a plain gain,
  std::shared_ptr<const GainMesh> mesh;             ///< and a mesh on top of it, or null.
  std::shared_ptr<const ControlSettings> settings;  ///< Those that it goes with.
};

/// How a frame was taken.
struct Capture {
  Exposure exposure;
  Exposure before;  ///< That of the frame before, and of the one after.
  Exposure after;
  Time time;
  double focus = 0;
  bool lens_arrived = true;
  bool night = false;  ///< The IR-cut filter was out.
};

/// What a context makes of one frame.
struct Observation {
  std::shared_ptr<const Statistics> statistics;
  std::shared_ptr<const ControlSettings> settings;
  bool raw = false;                 ///< If not, only `statistics` says anything.
  double luminance_per_signal = 1;  ///< Takes a zone's value to cd/m²: the frame's true exposure, divided out.
  Metering metering;
  double highlight = 0;  ///< The metered highlight, steadied.
  double reach = 1;      ///< How many times as much light the frame holds as its longest exposure.
  std::vector<Chroma> colours;
  bool white_is_given = false;  ///< By hand or by a user's algorithm.
  std::shared_ptr<const GainMesh> shading;
  ExposureLimits limits;
  Decision proposal;  ///< What the camera would do if it were alone.
  ControlStatus status;
  std::vector<std::string> notices;
  std::vector<LogRecord> log;  ///< Topic and text of each decision, if the context was asked to explain.
};

/// A decision as users' algorithms see it, and back.
[[nodiscard]] chorus_controls to_plugin_controls(const Decision& decision);
void take_exposure(const chorus_controls& controls, Decision& decision);
void take_white(const chorus_controls& controls, Decision& decision);

}  // namespace chorus
#pragma GCC visibility pop
