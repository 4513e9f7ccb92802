#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "chorus/core/image.hpp"

#pragma GCC visibility push(default)
namespace chorus {

enum class Loss;

/// The exposure with which a frame was taken.
struct Exposure {
  Seconds time{0.01};
  double analog_gain = 1;                ///< With the conversion gain.
  double iris = 1;                       ///< The share of light that a P-iris lets through.
  std::array<Seconds, 2> short_times{};  ///< Of the further exposures in an HDR frame, the longer first; else zero.

  [[nodiscard]] TotalExposure total() const { return time * analog_gain * iris; }
};

/// Exposure in a sensor's own units.
struct Registers {
  int exposure_lines = 0;
  int gain_code = 0;
  int frame_lines = 0;
  bool high_conversion_gain = false;  ///< It takes effect with the delay of the gain.
  std::array<int, 2> short_lines{};   ///< Of an HDR frame. They take effect with the delay of the exposure.
  int iris_step = 0;                  ///< Of a P-iris. It takes effect with the delay of the exposure.

  friend bool operator==(const Registers&, const Registers&) = default;
};

/// Frames from a write to its effect: with a delay of 2, a write after frame 7 shows in frame 9.
struct ControlDelays {
  int exposure = 2;
  int gain = 1;
  int frame_length = 2;

  friend bool operator==(const ControlDelays&, const ControlDelays&) = default;
};

/// Bounds for `SensorMode::registers`.
struct RegisterLimits {
  int frame_lines = 0;               ///< A frame length to use if it is longer than the mode's own.
  double most_gain = 1e9;            ///< The highest analogue gain.
  bool high_conversion_gain = true;  ///< Whether it may be used.
};

/// What the registers of a sensor mean, in the mode in which it runs.
struct SensorMode {
  Seconds line_time{};
  int frame_lines = 0;             ///< At the camera's frame rate.
  int margin_lines = 0;            ///< The fewest lines between exposure and frame length.
  std::vector<double> gain_table;  ///< The gain of each code from `first_gain_code` on, rising.
  int first_gain_code = 0;
  ControlDelays delays;
  int bad_first_frames = 0;
  /// From the top row to the bottom one: zero with a global shutter, and negative if the bottom row comes first.
  Seconds readout{};
  double conversion_gain = 1;         ///< What high conversion gain multiplies by; 1 if the sensor has none.
  std::vector<double> iris_steps{1};  ///< The share of light at each step of a P-iris, falling.
  int least_lines = 1;                ///< The shortest exposure.
  Seconds exposure_offset{};          ///< What an exposure lasts beyond its lines.
  int line_step = 1;                  ///< The driver rounds the exposure's lines to steps of this many.

  [[nodiscard]] Exposure exposure(const Registers& registers) const;
  /// The registers that come closest to `wanted` without exceeding it, where the sensor's range allows.
  [[nodiscard]] Registers registers(const Exposure& wanted, const RegisterLimits& limits = {}) const;
};

/// The part of a sensor's pixel array that frames show. All is as in the upright picture of the whole array.
struct SensorWindow {
  Size array;
  int left = 0;
  int top = 0;
  Size size;  ///< In the array's pixels. Frames that are smaller are binned from it.
  bool hflip = false;
  bool vflip = false;

  friend bool operator==(const SensorWindow&, const SensorWindow&) = default;
};

/// Values for a processed camera, in place of its own exposure and white-balance control.
struct ManualControls {
  Seconds time{};
  int gain_code = 0;  ///< In the camera's own unit.
  int kelvin = 0;

  friend bool operator==(const ManualControls&, const ManualControls&) = default;
};

/// The `ManualControls` that a processed camera takes. It lacks a control whose least and most are equal.
struct ManualRange {
  ManualControls least;
  ManualControls most;
  ManualControls step;
  ManualControls present;  ///< What the camera holds before it is taken over.
  int mains_hz = 0;        ///< The mains frequency whose flicker its own control avoids; 0 for none.
};

/// What the motors and lights around a sensor are told.
struct Actuators {
  int focus = 0;          ///< In the motor's steps.
  int zoom = 0;           ///< In the motor's steps.
  double iris_drive = 0;  ///< Of a DC-iris: from -1, closing at full speed, to 1, opening.
  bool ir_cut = true;     ///< Whether the filter is in.
  double fill_light = 0;  ///< From 0 to 1.
  /// For a camera with `SourceInfo::manual_range`. Without it, and after a stop, the camera controls itself.
  std::optional<ManualControls> manual;

  friend bool operator==(const Actuators&, const Actuators&) = default;
};

/// A place in a steady series that a source keeps by itself, such as one that plays a clip with uneven timestamps.
/// The series need not be on a sensor's clock, so the sets follow a camera without slots if there is one.
struct FrameSlot {
  Time time;
  Seconds period{};  ///< From one slot to the next.
};

/// One frame as a sensor's driver hands it over.
struct Frame {
  /// From `SensorHost::buffer`, or the driver's own buffer through `Image::wrap`. Null if no buffer was free.
  /// Chorus never writes to it, and lets go of it as soon as the frame is developed or lost.
  std::shared_ptr<const Image> image;
  std::uint32_t sequence = 0;  ///< The driver's counter. It may start anywhere, wrap or repeat.
  Time timestamp;
  bool corrupt = false;              ///< The driver saw a transfer error.
  std::optional<Exposure> exposure;  ///< If the sensor reports it. Otherwise it follows from the writes.
  /// If it is given, the frame joins the set nearest to its slot. `timestamp` and `sequence` are then only reported.
  std::optional<FrameSlot> slot;
};

/// What a running sensor is given. Call it only from `Sensor`'s own methods and from tasks passed to `schedule`,
/// except that `schedule` itself may be called from any thread.
class SensorHost {
 public:
  virtual ~SensorHost() = default;

  [[nodiscard]] virtual Time now() const = 0;
  /// Runs a task on the camera's actor, no sooner than `when`. Tasks left at a stop are dropped.
  virtual void schedule(Time when, std::function<void()> task) = 0;
  /// Runs a task each time that `descriptor` has input, an event or an error, until the result is let go.
  /// The task must take all that is there. Real clock only.
  [[nodiscard]] virtual std::shared_ptr<void> watch(int descriptor, std::function<void()> task) = 0;
  /// A free buffer in the source's format, or null.
  [[nodiscard]] virtual std::shared_ptr<Image> buffer() = 0;

  virtual void on_frame(Frame frame) = 0;
  /// No frame will come for a slot, so its set need not wait. `reason` is one of frame_set.hpp.
  virtual void on_empty_slot(const FrameSlot& /*slot*/, Loss /*reason*/) {}
  /// What the registers really hold, if `start` could not set them all, or once a write that was put off is made.
  /// Call it before the next frame.
  virtual void on_written(const Registers& /*held*/) {}
  /// Tells the user something, such as "was unplugged".
  virtual void notify(std::string text) = 0;
  /// The stream begins anew, after a reset or a replug. Returns the registers to begin with.
  [[nodiscard]] virtual Registers on_restart() = 0;
};

/// How a sensor is to begin streaming.
struct StreamStart {
  Time first_frame;        ///< When the first frame is due, for sensors that can choose.
  Time epoch;              ///< The time of the group's first set. A trigger fires here and once each period.
  bool triggered = false;  ///< Frames start on the group's trigger, not on the sensor's own clock.
  Registers registers;     ///< In force from the first frame.
  Seconds set_period{};    ///< That of the group's fastest camera.
  /// The same for all cameras of one run, and for no other. Sensors that share a device find each other by it.
  std::shared_ptr<const void> run;
  Duration deadline{};  ///< How long a set waits for this camera's frame. The buffers are sized by it.
  int frames_held = 0;  ///< The most frames that the camera keeps at once. A driver needs some buffers beyond them.
};

/// A source of frames. All calls come from the camera's actor.
class Sensor {
 public:
  virtual ~Sensor() = default;

  /// `host` stays valid until `stop` returns. A stopped sensor can start again.
  virtual void start(SensorHost& host, const StreamStart& start) = 0;
  virtual void stop() = 0;

  /// Writes the registers and returns what they then hold. Called once after each frame, on sensors with a mode.
  /// A sensor that puts the write off returns its argument, and later calls `SensorHost::on_written`.
  virtual Registers write(const Registers& registers) { return registers; }
  /// Called after the first frame, and then whenever something is to move.
  virtual void actuate(const Actuators& /*actuators*/) {}

  /// May supply the camera's buffers: at least `request.count` images of `request.format`, or none to decline.
  /// The sensor is asked first for frames, and after its ISP for pictures. If both decline, Chorus allocates packed
  /// ones. Unlike the other calls, this comes from the thread that prepares the group. The images may outlive the
  /// sensor.
  [[nodiscard]] virtual std::vector<Image> allocate_buffers(const BufferRequest& /*request*/) { return {}; }
};

}  // namespace chorus
#pragma GCC visibility pop
