#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/internal/context/context.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "sync/internal/frame_clock.hpp"
#include "sync/internal/phase_lock.hpp"

namespace chorus {

/// What a driver says of one frame.
struct FrameMetadata {
  std::uint32_t sequence = 0;
  Time timestamp;
  Time arrival;
  std::optional<Exposure> exposure;  ///< If the sensor reports it.
  bool trusted = false;  ///< The source has paired the frame itself, and has reported any before it that are missing.
};

/// A frame with its place in the stream, and the exposure that really took it.
struct CapturedFrame {
  FrameIndex index = 0;
  int lost_before = 0;      ///< Frames that the sensor sent before this one, and that never arrived.
  bool warming_up = false;  ///< It is one of the bad frames with which the sensor starts.
  Seconds period{};         ///< The camera's frame period, which `ae.min_fps` can lengthen.
  Capture capture;
  FramePhase phase;
  std::optional<Registers> write;  ///< To be written to the sensor now. Nothing if it has no controls.
};

/// What the group tells a camera after a set.
struct CameraCommand {
  Decision decision;
  Time from;                        ///< Frames that start later are to be captured as decided.
  std::optional<FramePhase> phase;  ///< To lock on to.
};

/// One camera's half of the control loop: frame timing, delayed controls and 3A. It is a plain value with no thread,
/// clock or I/O, which the camera's actor and the `Stepper` both drive.
///
/// For each frame call `begin_frame`, write its registers and call `confirm_write`. If the frame is processed, call
/// `observe` with its statistics and `isp_parameters` for its picture, in either order. After each set call `apply`.
class CameraLoop {
 public:
  CameraLoop(const RigCamera& camera, bool phase_locked, bool explaining);

  /// Takes other settings. What they fix shows in `proposal` at once.
  void configure(const std::shared_ptr<const ControlSettings>& settings) { context_.configure(settings); }
  void set_explaining(bool explaining) { context_.set_explaining(explaining); }
  /// What the camera would do if it were alone.
  [[nodiscard]] const Decision& proposal() const { return context_.proposal(); }

  /// A stream begins. Returns the registers that are in force from its first frame.
  [[nodiscard]] Registers start(const Decision& decision);
  /// The same after a reset or a replug, with the latest decision.
  [[nodiscard]] Registers restart();

  [[nodiscard]] CapturedFrame begin_frame(const FrameMetadata& metadata);
  /// Takes what the sensor holds after the frame's write, or at the start. Without this call, the write is taken to
  /// have succeeded.
  void confirm_write(const Registers& held);

  [[nodiscard]] FrameParameters isp_parameters(const Decision& rendering, const Capture& capture) {
    return context_.isp_parameters(rendering, capture);
  }
  /// What a `Meter` must know of a frame, to measure it under `settings`.
  [[nodiscard]] IspParameters meter_parameters(const Capture& capture,
                                               const std::shared_ptr<const ControlSettings>& settings);
  [[nodiscard]] Observation observe(std::shared_ptr<const Statistics> statistics, const Capture& capture,
                                    const std::shared_ptr<const ControlSettings>& settings);
  void apply(const CameraCommand& command);

  /// How the next frame will be captured, if `skipped` frames go missing before it.
  [[nodiscard]] Capture next_capture(int skipped) const;
  /// From the last frame to the next, by the sensor's registers.
  [[nodiscard]] Seconds frame_length() const { return stream_.frame_length; }

  [[nodiscard]] const Actuators& actuators() const { return context_.actuators(); }
  /// The actuators, if they have changed since the last call. Nothing before the stream's first frame.
  [[nodiscard]] std::optional<Actuators> take_actuation();
  [[nodiscard]] std::vector<std::string> take_notices() { return std::exchange(notices_, {}); }

 private:
  /// What is known of the sensor since it last began to stream.
  struct Stream {
    FrameClock clock;
    std::optional<FrameClock::Tick> last_frame;
    std::optional<DelayedControls> controls;
    std::optional<PhaseLock> lock;
    Seconds frame_length{};
    Registers last_write;
    std::optional<FrameIndex> last_failed_write;
    std::optional<Actuators> actuated;
  };

  void begin_stream();
  void advance_controls(const SensorMode& mode, DelayedControls& controls, bool reports_exposure, CapturedFrame& frame);

  std::optional<SensorMode> mode_;  ///< With the delays as they were found.
  Exposure uncontrolled_exposure_;  ///< Of a source without a mode: the last that was reported.
  Exposure fixed_exposure_;
  Seconds period_;
  bool phase_locked_;
  Context context_;
  Registers wanted_;
  std::optional<FramePhase> common_phase_;
  Stream stream_;
  std::vector<std::string> notices_;
};

}  // namespace chorus
