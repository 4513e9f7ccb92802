#pragma once

#include "core/internal/context/decision.hpp"
#include "core/src/takeover/camera_response.hpp"
#include "core/src/takeover/control_history.hpp"
#include "core/src/takeover/picture_meter.hpp"
#include "core/src/takeover/step_response.hpp"

namespace chorus {

/// Runs the exposure and white balance of a processed camera, in place of its own control.
///
/// It learns the camera's response from trials: one control is stepped, the others are held, and the pictures show when
/// and how far it acts. Digital gain hides those steps, and whatever the controls are too coarse or too late for.
class Takeover {
 public:
  Takeover(const ManualRange& range, Seconds period) : response_(range), period_(period) {}

  /// Call for each frame as it ends. Fills in its exposure.
  void complete(Capture& capture);
  /// Adds the camera's wish to `observation.proposal`, once it is fit to vote.
  void observe(const Capture& capture, Observation& observation);
  /// What to write now. Nothing if the camera is to control itself.
  [[nodiscard]] std::optional<ManualControls> commit(const Decision& decision);

  /// The gains that bring the frame of that time to what was aimed at.
  [[nodiscard]] Rgb gain_at(Time time) const;

 private:
  enum class Control { none, time, gain, white };
  struct Trial {
    Control control;  ///< `none` only waits, until the camera has left its own control.
    ManualControls from;
    StepResponse answer;
  };
  /// How the trials of one control have gone.
  struct Tally {
    int answered = 0;
    int unanswered = 0;
  };

  [[nodiscard]] bool knows_time() const;
  [[nodiscard]] bool controls_white() const;
  [[nodiscard]] bool at_rest() const;
  [[nodiscard]] Seconds time_for(double exposure_ev, const AeSettings& ae) const;
  [[nodiscard]] double wished_ev(const PictureReading& reading, const ManualControls& in_force,
                                 const AeSettings& ae) const;
  /// Between the last frame without a write that is made now, and the first with it.
  [[nodiscard]] Time landing_after(double frames) const;
  [[nodiscard]] ManualControls in_step(ManualControls wanted, const AeSettings& ae) const;

  void write(const ManualControls& controls);
  void begin_trial(Control control, const ManualControls& controls);
  /// Returns whether a trial is due, which then begins as soon as the camera is at rest.
  bool try_controls(const ManualControls& wanted);
  void follow_trial(const PictureReading& reading, Time time, std::vector<std::string>& notices);
  void learn_from(const Trial& trial);
  void conclude(const Trial& trial, std::vector<std::string>& notices);

  CameraResponse response_;
  Seconds period_;
  PictureMeter meter_;
  ControlHistory history_;  ///< Empty while the camera controls itself.
  std::optional<Trial> trial_;
  Tally time_trials_;
  Tally white_trials_;
  bool given_up_ = false;

  std::optional<Time> last_frame_;
  Time last_observed_;
  bool measurable_ = false;  ///< The last picture could be compared with the one before.
  double unrest_ev_ = 0;     ///< How much the scene changes from frame to frame by itself.
  std::optional<double> wish_ev_;
  double aim_ev_ = 0;
  double aim_mired_ = 0;
  Seconds lag_{};
};

}  // namespace chorus
