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

/// What a frame must wait for, to be rendered from the statistics of its own set.
enum class RenderingNeeds {
  whole_set,
  own_frame,  ///< Each camera is rendered for itself.
  nothing,    ///< The same, but new settings are on their way, and the old decisions stand until they take effect.
};

/// A set that waits for no more observations.
struct MeasuredSet {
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

/// Moves an observation's notices and log records to an outcome.
void take_reports(Observation& observation, std::size_t camera, SetIndex set, SetOutcome& outcome);

/// The group's half of the control loop: observations in, commands and renderings out. It is a plain value with no
/// thread, clock or I/O, which the coordinator and the `Stepper` both drive.
///
/// For each set call `open` and later `decide`. Ask for its rendering after `decide` to render it from its own
/// statistics, or else at any time before. Each call takes the sets in their order, but several may be open at once.
class GroupLoop {
 public:
  /// `openings` are the cameras' proposals. `grids` are those of their statistics, or empty if not yet known.
  GroupLoop(const Revision& first, std::vector<Decision> openings, std::span<const Size> grids, bool explaining);

  void set_explaining(bool explaining) { policy_.set_explaining(explaining); }
  /// As `Policy::set_applied_nodes`.
  void set_applied_nodes(Size nodes) { policy_.set_applied_nodes(nodes); }
  void offer(Revision revision) { revisions_.offer(std::move(revision)); }

  /// Before a run: puts the newest settings in force, and returns them.
  const Rig& settle();
  /// Begins a run, where the last one ended. If the settings have changed, it begins from `proposals`.
  void start(std::vector<Decision> proposals);

  /// Returns the rig that the set's frames are to be measured under.
  [[nodiscard]] const Rig& open(SetIndex set);
  /// Of the set that was opened last.
  [[nodiscard]] RenderingNeeds rendering_needs() const;
  [[nodiscard]] SetOutcome decide(MeasuredSet set);
  [[nodiscard]] SetRendering rendering_for(SetIndex set);
  /// For a set that needs only `own_frame`: what `rendering_for` will give a camera once the set is decided.
  [[nodiscard]] Decision rendering_alone(SetIndex set, std::size_t camera, const Observation& observation);

  /// The rig that decisions are made by.
  [[nodiscard]] const Rig& rig() const { return rig_; }
  [[nodiscard]] std::int64_t revision_of(SetIndex set) const { return revisions_.number_for(set); }
  /// The newest decisions, one for each camera.
  [[nodiscard]] const std::vector<Decision>& decisions() const { return policy_.decisions(); }
  [[nodiscard]] bool dissents(std::size_t camera) const { return dissenting_[camera]; }
  /// The lasting corrections, as the text of a file. Throws `Error` if the group has never stitched.
  [[nodiscard]] std::string learned() const;

 private:
  void adopt_revision();
  [[nodiscard]] bool advance_revision(const MeasuredSet& set);
  void run_policy(const MeasuredSet& set, SetOutcome& outcome);
  void hide_brighter_light();
  void report_dissent(SetOutcome& outcome);
  void command(const MeasuredSet& set, SetOutcome& outcome);

  Rig rig_;
  Revisions revisions_;
  SensorDelays delays_;  ///< As the cameras have found them.
  std::vector<ControlLatency> latencies_;
  Policy policy_;
  ObservationStore observations_;
  std::vector<RenderingDelay> rendering_delays_;
  std::optional<Time> last_decision_;
  std::vector<bool> dissenting_;
  std::vector<Notice> notices_;  ///< For the next set.
};

}  // namespace chorus
