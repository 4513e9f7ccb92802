#pragma once

#include <vector>

#include "group/src/loop/camera_loop.hpp"
#include "group/src/loop/control_latency.hpp"
#include "group/src/loop/observation_store.hpp"
#include "group/src/loop/rendering_delay.hpp"
#include "group/src/loop/revisions.hpp"
#include "group/src/policy/policy.hpp"

namespace chorus {

/// How all frames of a set are rendered.
struct SetRendering {
  std::int64_t revision = 0;
  std::vector<Decision> decisions;  ///< One for each camera.
};

/// A set that waits for nothing more.
struct ClosedSet {
  SetIndex number = 0;
  Time time;
  Seconds period{};  ///< From set to set.
  /// The first set that has no frame yet. Its frames are the first after which a sensor can be written to.
  SetIndex next = 0;
  Time next_time;
  std::vector<CameraResult> cameras;
};

/// What the group makes of a set.
struct SetOutcome {
  bool measured = false;                ///< It had a fresh observation.
  std::vector<CameraCommand> commands;  ///< One for each camera.
  std::vector<Notice> notices;
  std::vector<LogRecord> log;
};

/// The group's half of the control loop: observations in, commands and renderings out. It is a plain value with no
/// thread, clock or I/O, which the coordinator and the `Stepper` both drive.
///
/// For each set call `rendering_for`, `settings_for` and `close`, in that order. Sets must not go back, but several
/// may be open at once.
class GroupLoop {
 public:
  /// `openings` are the cameras' proposals. `grids` are those of their statistics, or empty if not yet known.
  GroupLoop(const Revision& first, std::vector<Decision> openings, std::span<const Size> grids, bool explaining);

  void set_explaining(bool explaining) { policy_.set_explaining(explaining); }
  void offer(Revision revision) { revisions_.offer(std::move(revision)); }

  /// Before a run: puts the newest settings in force, and returns them.
  const Rig& settle();
  /// Begins a run, where the last one ended. If the settings have changed, it begins from `proposals`.
  void start(std::vector<Decision> proposals);

  [[nodiscard]] SetRendering rendering_for(SetIndex set);
  /// The rig that the set's frames are to be measured under.
  [[nodiscard]] const Rig& settings_for(SetIndex set);
  [[nodiscard]] SetOutcome close(ClosedSet set);

  /// The rig that decisions are made by.
  [[nodiscard]] const Rig& rig() const { return rig_; }
  [[nodiscard]] std::int64_t revision_in_force() const { return revisions_.in_force(); }
  /// The newest decisions, one for each camera.
  [[nodiscard]] const std::vector<Decision>& decisions() const { return policy_.decisions(); }
  [[nodiscard]] bool dissents(std::size_t camera) const { return dissenting_[camera]; }
  /// The lasting corrections, as the text of a file. Throws `Error` if the group has never stitched.
  [[nodiscard]] std::string learned() const;

 private:
  void adopt_revision();
  [[nodiscard]] bool advance_revision(const ClosedSet& set);
  void decide(const ClosedSet& set, SetOutcome& outcome);
  void report_dissent(SetOutcome& outcome);
  void command(const ClosedSet& set, SetOutcome& outcome);

  Rig rig_;
  Revisions revisions_;
  std::vector<ControlLatency> latencies_;
  Policy policy_;
  ObservationStore observations_;
  std::vector<RenderingDelay> rendering_delays_;
  std::optional<Time> last_decision_;
  std::vector<bool> dissenting_;
  std::vector<Notice> notices_;  ///< For the next set.
};

}  // namespace chorus
