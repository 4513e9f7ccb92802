#pragma once

#include "chorus/group/frame_set.hpp"
#include "core/internal/context/context.hpp"
#include "sync/internal/phase_lock.hpp"
#include "sync/internal/set_assembler.hpp"

// What the cameras' actors and the coordinator tell each other.
namespace chorus {

/// Counts a group's starts, so that what is left of one run cannot stray into the next.
using RunNumber = std::int64_t;

/// From a camera: a frame has come in.
struct Arrival {
  RunNumber run = 0;
  std::shared_ptr<const Image> image;
  std::optional<Loss> loss;  ///< If it is of no use.
  int lost_before = 0;
  FrameIndex index = 0;
  std::uint32_t sequence = 0;
  Time arrived;
  Seconds period{};
  Capture capture;
  Beat beat;
};

/// To a camera: develop that frame like this.
struct Order {
  Arrival frame;
  SetIndex set = 0;
  Time deadline;
  Decision decision;
  std::shared_ptr<const ControlSettings> settings;  ///< To observe it under.
};

/// From a camera: what came of an order.
struct Result {
  RunNumber run = 0;
  SetIndex set = 0;
  CameraFrame frame;
  std::optional<Observation> observation;
  Time measured;
};

/// To a camera: capture like this from then on.
struct Commitment {
  Decision decision;
  Time from;
  std::optional<Beat> beat;
  std::shared_ptr<void> receipt;  ///< Shared by a set's commitments, and released when the last has been queued.
};

/// The coordinator as its cameras see it. Every call is safe from any thread, and returns at once.
class CameraListener {
 public:
  virtual ~CameraListener() = default;

  /// Returns false if the mailbox is full.
  [[nodiscard]] virtual bool arrived(std::size_t camera, Arrival arrival) = 0;
  virtual void finished(std::size_t camera, Result result) = 0;
  virtual void notify(Notice notice) = 0;
};

}  // namespace chorus
