#pragma once

#include <memory>
#include <string>

#include "chorus/core/control_status.hpp"
#include "chorus/core/log.hpp"
#include "core/internal/context/control_settings.hpp"
#include "core/internal/exposure/exposure_goal.hpp"
#include "core/internal/exposure/flicker_sighting.hpp"
#include "core/internal/exposure/write_history.hpp"
#include "core/internal/white_balance/auto_white_balance.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// What cameras that act as one must share, beside exposure and white balance.
struct Conditions {
  double gain = 1;   ///< Analogue times digital gain. Saturation and the strengths of stages follow it.
  Seconds period{};  ///< Of the frames; zero for the camera's own.
  bool night = false;
  double haze = 0;  ///< The veil over the scene, in cd/m².
  FlickerSighting flicker;
  bool exposure_held = false;  ///< It is locked or set by hand, so sensors are not probed.
};

/// Where a processed camera that a group has taken over is to be. Each part is absent until a camera can tell it.
struct TakeoverGoal {
  std::optional<double> exposure_ev;  ///< Of seconds times gain.
  std::optional<double> mired;        ///< Of its white-balance control.
  Seconds lag{};                      ///< How long the slowest camera takes to answer.
};

/// How one camera is to capture and render.
struct Decision {
  ExposureGoal exposure;
  WhitePoint white;
  Conditions conditions;
  Rgb gain = Rgb::all(1);                           ///< The group's correction: a plain gain,
  std::shared_ptr<const GainMesh> mesh;             ///< and a mesh on top of it, or null.
  std::shared_ptr<const ControlSettings> settings;  ///< The settings under which it was decided.
  std::optional<TakeoverGoal> takeover;             ///< Without it, a processed camera controls itself.
};

/// How a frame was taken.
struct Capture {
  Exposure exposure;
  Time time;  ///< The filters go by it. Where it does not advance, they take one frame period to have passed.
  double focus = 0;
  bool lens_arrived = true;
  bool night = false;           ///< The IR-cut filter was out.
  bool measured_first = false;  ///< The frame is measured before it is rendered, so its own decision can reach it.
  std::optional<WriteHistory> writes;  ///< If `exposure` only follows from them, by delays that may be wrong.
};

/// The ISP's parameters for one frame, and the gains among them that are reported to users.
struct FrameParameters {
  IspParameters parameters;
  double digital_gain = 1;
  Rgb wb_gains = Rgb::all(1);
};

/// What a context makes of one frame.
struct Observation {
  std::shared_ptr<const Statistics> statistics;
  std::shared_ptr<const ControlSettings> settings;
  bool raw = false;   ///< False for a processed camera, which has statistics and at most a takeover.
  Exposure exposure;  ///< What took the frame. It differs from the capture's if the frame shows a delay to be wrong.
  std::optional<ControlDelays> delays;  ///< Of a sensor with controls, as far as they are known.
  double luminance_per_signal = 1;      ///< Converts a zone's value to cd/m², by the frame's true exposure.
  Metering metering;
  double highlight = 0;  ///< The metered highlight, after smoothing.
  double hdr_range = 1;  ///< How many times as much light the frame holds as its longest exposure.
  std::shared_ptr<const SceneColours> colours;  ///< The same object over several frames. Null without colour.
  bool level_known = false;     ///< Exposure and sensitivity are known, so cd/m² and lux mean what they say.
  bool white_is_given = false;  ///< By hand or by a user's algorithm.
  std::shared_ptr<const GainMesh> shading;
  Rgb takeover_gain = Rgb::all(1);  ///< What makes up, in this frame, for controls that are late or coarse.
  ExposureLimits limits;
  Decision proposal;  ///< What the camera would do if it were alone.
  /// A step of the light, in EV, that the proposal follows at once so that this very frame hides it. Otherwise zero.
  double light_step_ev = 0;
  ControlStatus status;
  std::vector<std::string> notices;
  std::vector<LogRecord> log;  ///< Topic and text of each decision, if the context was asked to explain.
};

/// Whether exposure follows a step of the light at once, in a frame that is measured first. It does not if the settings
/// fix it, or give it a speed per frame, a delay, or a longer time constant than the default.
[[nodiscard]] bool hides_light_steps(const AeSettings& settings, bool brighter);

/// Convert a decision to the controls that a user's algorithm sees, and its answer back.
[[nodiscard]] chorus_controls to_plugin_controls(const Decision& decision);
void take_exposure(const chorus_controls& controls, Decision& decision);
void take_white(const chorus_controls& controls, Decision& decision);

}  // namespace chorus
#pragma GCC visibility pop
