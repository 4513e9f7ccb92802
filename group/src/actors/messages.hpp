#pragma once

#include "chorus/core/frame_set.hpp"
#include "group/src/loop/camera_loop.hpp"
#include "sync/internal/set_assembler.hpp"

namespace chorus {

// What the cameras' actors and the coordinator tell each other.

/// Counts a group's starts, so that a message of one run is not taken for one of the next.
using RunNumber = std::int64_t;

/// From a camera: a frame has come in.
struct FrameArrival {
  RunNumber run = 0;
  CapturedFrame captured;
  std::uint32_t sequence = 0;
  Time arrived;
  std::optional<Loss> loss;  ///< If the frame is of no use.
  std::shared_ptr<const Image> image;
  std::shared_ptr<const Image> kept_input;  ///< The frame for the consumer, if it wants it and has room for it.
  std::optional<FrameSlot> slot;
};

/// From a camera: its source has no frame for a slot.
struct EmptySlot {
  RunNumber run = 0;
  FrameSlot slot;
  Loss reason = Loss::no_frame;
};

/// To a camera: measure that frame, ahead of the ISP.
struct MeasureRequest {
  RunNumber run = 0;
  SetIndex set = 0;
  std::shared_ptr<const Image> image;
  Capture capture;
  std::shared_ptr<const ControlSettings> settings;
};

/// From a camera: what it measured.
struct MeasureResult {
  RunNumber run = 0;
  SetIndex set = 0;
  std::optional<Observation> observation;
  Loss loss = Loss::isp_failed;  ///< If there is none, why.
  Time measured;
};

/// To a camera: take that frame through the ISP.
struct ProcessRequest {
  FrameArrival frame;
  SetIndex set = 0;
  Time deadline;
  Decision rendering;
  std::shared_ptr<const ControlSettings> settings;  ///< To measure it under, if the ISP does that.
};

/// From a camera: what came of the ISP's work.
struct ProcessResult {
  RunNumber run = 0;
  SetIndex set = 0;
  CameraFrame frame;
  std::optional<Observation> observation;  ///< If the ISP measured the frame.
  Time measured;
};

/// The coordinator as its cameras see it. Every call is safe from any thread, and returns at once.
class CameraListener {
 public:
  virtual ~CameraListener() = default;
  /// Returns false if the mailbox is full.
  [[nodiscard]] virtual bool arrived(std::size_t camera, FrameArrival arrival) = 0;
  virtual void slot_is_empty(std::size_t camera, const EmptySlot& empty) = 0;
  virtual void measured(std::size_t camera, MeasureResult result) = 0;
  virtual void finished(std::size_t camera, ProcessResult result) = 0;
  virtual void notify(Notice notice) = 0;
};

}  // namespace chorus
