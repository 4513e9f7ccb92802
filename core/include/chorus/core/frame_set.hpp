#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "chorus/core/control_status.hpp"
#include "chorus/core/isp.hpp"
#include "chorus/core/rig_description.hpp"
#include "chorus/core/sensor.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Why a camera has no picture in a set, or why a frame was dropped. Later releases may add reasons.
enum class Loss {
  not_due,        ///< The camera is slower than the sets, or has left. Nothing was lost.
  no_frame,       ///< A frame was due, and the sensor sent none.
  transport,      ///< The sensor sent it, and it never arrived.
  corrupt,        ///< The driver flagged it, or it could not be decoded.
  warm_up,        ///< One of the bad frames with which the sensor starts.
  no_buffer,      ///< No buffer was free to capture it into.
  surplus,        ///< The camera's clock has gained a whole frame on the group's.
  late,           ///< It arrived after its set had closed.
  shed,           ///< Its ISP is overloaded, and the plan gave it up.
  deadline,       ///< Its ISP could not finish it in time.
  isp_busy,       ///< Its ISP had no room for it.
  isp_stuck,      ///< Its job hung, and was aborted.
  slow_consumer,  ///< It served 3A, but the consumer still held every picture buffer.
  isp_failed,     ///< Its ISP or its meter threw an exception.
  clock_drift,    ///< The camera's clock has lost a whole frame on the group's.
  gap,            ///< The camera's clip, files or stream lack this frame.
  ended,          ///< The camera's clip or files have ended, and others have not.
};

/// The enumerator's name.
[[nodiscard]] std::string_view to_string(Loss loss);

/// One camera's part of a set. Buffers are pooled: a consumer that holds more than two sets loses pictures.
struct CameraFrame {
  std::optional<Loss> loss;  ///< Set if and only if `picture` is null.
  /// NV12 from a raw camera. From a processed one RGB, or its own format with `EngineOptions::native_buffers`.
  std::shared_ptr<const Image> picture;
  std::shared_ptr<const Statistics> statistics;

  bool arrived = false;  ///< Whether there was a frame at all, which the next three fields describe.
  std::uint32_t sequence = 0;
  Seconds timestamp{};  ///< From the group's start.
  Exposure exposure;    ///< What really took the frame.

  double digital_gain = 1;  ///< With the group's plain gain.
  Rgb wb_gains = Rgb::all(1);
  std::optional<Kelvin> temperature;  ///< The light that a raw frame was balanced for.
  IspParameters parameters;
  std::optional<ControlStatus> control;  ///< Of a raw frame that was measured.
  bool dissents = false;  ///< The camera keeps disagreeing with all its neighbours: covered, dirty or knocked.

  /// With `EngineOptions::keep_inputs`: the frame itself, also if it was shed or its job failed. It is null if the
  /// frame had no sound pixels, or the consumer holds too many sets.
  std::shared_ptr<const Image> input;
  IspParameters parameters_alone;  ///< With `input` and a picture: how the camera would have rendered it alone.

  bool joined = true;  ///< False while the camera has left the group.

  // An `AlignmentWatch` sets these two.
  bool moved = false;    ///< Its overlaps no longer line up, though its picture has its detail.
  bool covered = false;  ///< Its picture has lost its detail, and its neighbours' have not.

  /// With `EngineOptions::defer_correction`: `picture` is the frame as it came, and `parameters` are yet to be applied.
  /// Views, sinks, the seam meter and `pictures_of` do that.
  bool correction_deferred = false;
};

/// Something that the user should know.
struct Notice {
  std::optional<std::size_t> camera;  ///< Nothing if it concerns the group.
  std::string text;                   ///< Follows the name, as in "is late".
};

/// What the cameras of a group saw at one moment.
struct FrameSet {
  std::size_t group = 0;      ///< Its place in the engine.
  std::int64_t number = 0;    ///< From 0 at each start.
  Seconds time{};             ///< From the group's start.
  std::int64_t revision = 0;  ///< Of the settings that it was captured and rendered with; see `Group::apply`.
  std::vector<CameraFrame> cameras;
  std::vector<Notice> notices;
  /// The settings under which its frames were measured. They change a few sets before `revision` does.
  std::shared_ptr<const RigDescription> settings;
  Time start;  ///< The group's start on the engine's clock, from which `time` and the timestamps count.
};

}  // namespace chorus
#pragma GCC visibility pop
